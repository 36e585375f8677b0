import { formatId } from '@stowline/core/resolve/entry';
import {
  type Change,
  countsByProject,
  declarationDiff,
  isDeclaration,
  largePlan,
  projectLabel,
  type RunResult,
  reportOf,
  sumUp,
  totalOf,
} from '@stowline/core/run/entry';
import { printablePath } from '@stowline/core/support/entry';
import type { Colors } from './colors';
import { reportNotices } from './notices';
import type { Terminal } from './terminal';
import { count, counted, table } from './words';

/** Past these, lists give way to counts, so that a run over 50,000 files still fits a screen or two. */
const mostChangesListed = { dryRun: largePlan, real: 30 };
const mostRows = 20;

export type Counts = Record<Change['action'], number>;

export function formatCounts({ create, update, remove }: Counts, dryRun = false): string {
  const parts: [number, string, string][] = [
    [create, 'to create', 'created'],
    [update, 'to update', 'updated'],
    [remove, 'to remove', 'removed'],
  ];
  const words = parts
    .filter(([number]) => number > 0)
    .map(([number, future, past]) => `${count(number)} ${dryRun ? future : past}`);
  return words.join(', ') || 'no files changed';
}

/** What a change does besides its content. */
export function accessOf({ owner, layout }: Pick<Change, 'owner' | 'layout'>): string {
  return [owner && `owner ${owner}`, layout && `${layout} directory`].filter(Boolean).join(', ');
}

export function changeLine(change: Omit<Change, 'type'>, { green, yellow, red, dim }: Colors): string {
  const { action, path, task } = change;
  const mark = { create: green('+'), update: yellow('~'), remove: red('-') }[action];
  return `${mark} ${printablePath(path)} ${dim(`(${task})`)} ${accessOf(change)}`.trimEnd();
}

export function moduleLine({ module, from, to }: RunResult['modules'][number]): string {
  return `${module} ${from ?? '(new)'} -> ${to ?? '(removed)'}`;
}

function abridged(lines: readonly string[], noun: string, verbose: boolean): string[] {
  return verbose || lines.length <= mostRows
    ? [...lines]
    : [...lines.slice(0, mostRows), `… and ${counted(lines.length - mostRows, `more ${noun}`)}`];
}

function identityLine({ environment, hostType }: RunResult): string[] {
  const parts = [environment && `environment ${environment}`, hostType && `host type ${hostType}`].filter(Boolean);
  return parts.length > 0 ? [`For ${parts.join(', ')}.`] : [];
}

function headline({ command, dryRun, assembly, restores }: RunResult): string {
  if (dryRun) return 'Plan';
  if (command === 'rollback' && restores === 0) return 'Rolled back to before the first deployment';
  if (command === 'deploy') return assembly ? `Deployed ${formatId(assembly)}` : 'Deployed';
  return {
    adopt: 'Adopted',
    undeploy: 'Undeployed',
    restore: 'Restored',
    rollback: `Rolled back to ${restores}`,
    revert: 'Rolled back',
  }[command];
}

export function formatSteps(steps: RunResult['steps']): string[] {
  const words = { validate: 'validate', before: 'before', after: 'after', verify: 'check', error: 'on error' };
  return steps.flatMap(({ phase, description, details = [] }) => [
    `${words[phase]}: ${description}`,
    ...details.map((line) => `    ${line}`),
  ]);
}

function innerLines(change: RunResult['changes'][number]): string[] {
  const inner = 'after' in change ? change.after?.innerFiles : undefined;
  return (inner ?? []).map((path) => `    filtered: ${printablePath(path)}`);
}

/** However large the plan, it shows each command and unit that changes. */
function changeLines(
  result: RunResult,
  isListed: boolean,
  colors: Colors,
  diffs?: ReadonlyMap<Change, string>,
): string[] {
  const colored = (line: string): string =>
    line[0] === '+' ? colors.green(line) : line[0] === '-' ? colors.red(line) : line;
  return result.changes.flatMap((change) => {
    if (!result.dryRun || !isDeclaration(change))
      return isListed || (result.dryRun && change.layout)
        ? [changeLine(change, colors), ...innerLines(change), ...(diffs?.get(change)?.split('\n').map(colored) ?? [])]
        : [];
    const fields = declarationDiff(change, result.index).split('\n').filter(Boolean);
    return [changeLine(change, colors), ...fields.map((line) => `    ${colored(line)}`)];
  });
}

function adoptedLines({ adopted = [], takeover, dryRun }: RunResult, isListed: boolean, verbose: boolean): string[] {
  if (takeover && takeover.adopts + takeover.replaces === 0)
    return [
      `Of the files that are there already, this adopts 0, replaces 0 and leaves ${takeover.leaves}. See also 'deploy adopt'.`,
    ];
  if (adopted.length === 0) return [];
  const paths = verbose || (isListed && adopted.length <= mostChangesListed[dryRun ? 'dryRun' : 'real']) ? adopted : [];
  return [
    ...paths.map((path) => `= ${printablePath(path)}`),
    `${dryRun ? 'To adopt' : 'Adopted'}, being as the release ships them: ${counted(adopted.length, 'file')}.`,
  ];
}

export function ownerLines(changes: readonly Pick<Change, 'owner'>[]): string[] {
  const counts = new Map<string, number>();
  for (const { owner } of changes) if (owner) counts.set(owner, (counts.get(owner) ?? 0) + 1);
  return [...counts].map(([owner, number]) => `Owner ${owner} for ${counted(number, 'path')}.`);
}

/** The largest, where there are too many. */
function folderLines(changes: readonly Change[], verbose: boolean): string[] {
  const { folders } = sumUp(changes);
  const rows = (folders.length > mostRows ? folders.toSorted((a, b) => totalOf(b) - totalOf(a)) : folders).map(
    (folder) => [printablePath(folder.path), formatCounts(folder, true)],
  );
  return rows.length > 0 ? abridged(table(rows).split('\n'), 'folder', verbose) : [];
}

function formatResult(
  result: RunResult,
  { colors, options }: Terminal,
  diffs: ReadonlyMap<Change, string> | undefined,
): string {
  const { changes, dryRun } = result;
  const verbose = options.verbose ?? false;
  const isListed = verbose || diffs !== undefined || changes.length <= mostChangesListed[dryRun ? 'dryRun' : 'real'];
  const steps = dryRun ? formatSteps(result.steps) : [];
  const identity = dryRun ? identityLine(result) : [];
  const modules = abridged(result.modules.map(moduleLine), 'module', verbose);
  const adopted = adoptedLines(result, isListed, verbose);
  if (changes.length === 0) {
    const last = result.id === undefined ? 'Nothing changed.' : `${headline(result)}: no files changed.`;
    const quiet = modules.length + adopted.length > 0 ? 'No files to change.' : 'Nothing to change.';
    return [...identity, ...adopted, ...modules, ...steps, dryRun ? quiet : last].join('\n');
  }
  const projects = [...countsByProject(changes)];
  const sumOf = (action: Change['action']): number => projects.reduce((sum, [, counts]) => sum + counts[action], 0);
  const total = { create: sumOf('create'), update: sumOf('update'), remove: sumOf('remove') };
  const rows = table(projects.map(([project, counts]) => [projectLabel(project), formatCounts(counts, dryRun)]));
  const last =
    colors.bold(`${headline(result)}: ${formatCounts(total, dryRun)}.`) +
    (isListed || !dryRun ? '' : ' -v lists every path.');
  const sections = [
    identity,
    changeLines(result, isListed, colors, diffs),
    adopted,
    dryRun && !isListed ? ownerLines(changes) : [],
    modules,
    steps,
    dryRun && changes.length > largePlan ? folderLines(changes, verbose) : [],
    [...abridged(rows.split('\n'), 'component', verbose), last],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

function planLine({ plan }: RunResult): string {
  return plan ? `\nThe plan is ${printablePath(plan.file)}, with the SHA-256 ${plan.sha256}.` : '';
}

export function showRunResult(result: RunResult, terminal: Terminal, diffs?: ReadonlyMap<Change, string>): void {
  reportNotices(result, terminal);
  const { dryRun } = result;
  terminal.result(
    () => reportOf(result, diffs),
    () => (terminal.options.quiet && !dryRun ? '' : formatResult(result, terminal, diffs) + planLine(result)),
  );
}
