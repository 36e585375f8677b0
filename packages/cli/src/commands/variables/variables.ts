import { withConfig } from '@stowline/core/run/entry';
import { StowlineError, suggest } from '@stowline/core/support/entry';
import {
  type ComparedVariable,
  compareVariables,
  Layers,
  type ListedDefinition,
  type ListedVariable,
  listBuiltIn,
  listVariables,
  settingOf,
} from '@stowline/core/variables/entry';
import type { Invocation } from '../../command';
import { counted, table } from '../../output/words';

/** A longer value goes on a line of its own, so that it does not push the whole table apart. */
const widestCell = 60;

function shown(text: string): string {
  return text === '' || /^\s|\s$|\p{Cc}/u.test(text) ? JSON.stringify(text) : text;
}

function cell(variable: ListedVariable | undefined): string {
  return !variable ? '(not set)' : variable.value === undefined ? '(no value)' : shown(variable.value);
}

function nameOf({ name, component }: { name: string; component?: string }): string {
  return component ? `${name} (${component})` : name;
}

function sourceOf({ origin, when = {} }: ListedDefinition): string {
  const conditions = Object.entries(when).map(([key, names]) => `${key} ${[names].flat().join(' or ')}`);
  return conditions.length > 0 ? `${origin}, when ${conditions.join(' and ')}` : origin;
}

function rowsText(rows: readonly (readonly string[])[]): string {
  const isLong = (text: string, column: number, row: readonly string[]): boolean =>
    column > 0 && column < row.length - 1 && text.length > widestCell;
  const lines = table(rows.map((row) => row.map((text, column) => (isLong(text, column, row) ? '(below)' : text))));
  return lines
    .split('\n')
    .flatMap((line, position) => [line, ...(rows[position] ?? []).filter(isLong).map((text) => `    ${text}`)])
    .join('\n');
}

function detailsOf(variable: ListedVariable): string {
  const { written, value, overrides } = variable;
  return [
    `${nameOf(variable)} = ${cell(variable)}`,
    `  from ${sourceOf(variable)}${written === value ? '' : `: ${shown(written)}`}`,
    ...overrides.map((other) => `  overrides ${sourceOf(other)}: ${shown(other.written)}`),
  ].join('\n');
}

function comparisonOf(rows: readonly ComparedVariable[], environments: readonly string[], showsAll: boolean): string {
  const marks = { same: '', different: 'differs', unknown: 'may differ' };
  const listed = rows.filter(({ state }) => showsAll || state !== 'same');
  const same = rows.filter(({ state }) => state === 'same').length;
  const body = listed.map((row) => [nameOf(row), cell(row.first), cell(row.second), marks[row.state]]);
  const summary = `The same in both: ${same} of ${counted(rows.length, 'variable')}.`;
  return body.length > 0 ? `${rowsText([['', ...environments, ''], ...body])}\n\n${summary}` : summary;
}

function only<Row extends { name: string }>(name: string | undefined, rows: Row[]): Row[] {
  const chosen = rows.filter((row) => name === undefined || row.name === name);
  if (name === undefined || chosen.length > 0) return chosen;
  const hint = suggest(name, new Set(rows.map((row) => row.name)));
  throw new StowlineError({ code: 'VARIABLE_MISSING', message: `The variable '${name}' is not set.`, hint });
}

export async function run(invocation: Invocation<{ component?: string; compare?: string }>): Promise<void> {
  const { args, flags, options, terminal } = invocation;
  const [name] = args;
  // The layers are fetched below, for each environment that is shown.
  const config = await withConfig({ ...options, offline: true }, async (session) => session.config);
  const layers = new Layers(settingOf({ ...config, context: { ...config.context, offline: options.offline } }));
  const { environment, hostType, host } = config.context;
  const scope = { environment, hostType, host, component: flags.component };
  const warn = (variable: ListedVariable | undefined): void =>
    void (variable?.problem && terminal.warn(variable.problem));

  if (flags.compare === undefined) {
    const own = await listVariables(layers, scope, config);
    const builtIn = listBuiltIn(scope, config).filter((each) => !own.some((other) => other.name === each.name));
    const showsBuiltIn = name?.startsWith('stowline.') || terminal.options.verbose;
    const variables = only(name, showsBuiltIn ? [...own, ...builtIn] : own);
    variables.forEach(warn);
    const rows = variables.map((variable) => [nameOf(variable), cell(variable), sourceOf(variable)]);
    terminal.result(
      () => ({ environment, hostType, host, variables, builtIn }),
      () => (name === undefined ? rowsText(rows) || 'No variables are set.' : variables.map(detailsOf).join('\n')),
    );
    return;
  }
  const environments = [environment ?? '(none)', flags.compare];
  const variables = only(
    name,
    await compareVariables(layers, [scope, { ...scope, environment: flags.compare }], config),
  );
  variables.flatMap(({ first, second }) => [first, second]).forEach(warn);
  terminal.result(
    () => ({ environments: [environment ?? null, flags.compare], hostType, host, variables }),
    () => comparisonOf(variables, environments, name !== undefined || Boolean(terminal.options.verbose)),
  );
}
