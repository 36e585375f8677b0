import { formatId } from '@stowline/core/resolve/entry';
import { type Change, projectLabel, projectOfTask, type RunResult, reportOf } from '@stowline/core/run/entry';
import { printablePath } from '@stowline/core/support/entry';
import type { Colors } from './colors';
import { reportNotices } from './notices';
import type { Terminal } from './terminal';
import { count, counted, table } from './words';

/** Past these, lists give way to counts, so that a run over 50,000 files still fits a screen or two. */
const mostChangesListed = { dryRun: 200, real: 30 };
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

export function changeLine({ action, path, task }: Omit<Change, 'type'>, { green, yellow, red, dim }: Colors): string {
  const mark = { create: green('+'), update: yellow('~'), remove: red('-') }[action];
  return `${mark} ${printablePath(path)} ${dim(`(${task})`)}`;
}

export function moduleLine({ module, from, to }: RunResult['modules'][number]): string {
  return `${module} ${from ?? '(new)'} -> ${to ?? '(removed)'}`;
}

function abridged(lines: readonly string[], noun: string, verbose: boolean): string[] {
  return verbose || lines.length <= mostRows
    ? [...lines]
    : [...lines.slice(0, mostRows), `… and ${counted(lines.length - mostRows, `more ${noun}`)}`];
}

function countsByProject(changes: readonly Change[]): { total: Counts; projects: Map<string, Counts> } {
  const total = { create: 0, update: 0, remove: 0 };
  const projects = new Map<string, Counts>();
  let last: { task: string; counts: Counts } | undefined;
  for (const { task, action } of changes) {
    if (last?.task !== task) {
      last = { task, counts: projects.get(projectOfTask(task)) ?? { create: 0, update: 0, remove: 0 } };
      projects.set(projectOfTask(task), last.counts);
    }
    last.counts[action]++;
    total[action]++;
  }
  return { total, projects };
}

function identityLine({ environment, hostType }: RunResult): string[] {
  const parts = [environment && `environment ${environment}`, hostType && `host type ${hostType}`].filter(Boolean);
  return parts.length > 0 ? [`For ${parts.join(', ')}.`] : [];
}

function headline({ command, dryRun, assembly, restores }: RunResult): string {
  if (dryRun) return 'Plan';
  if (command === 'rollback' && restores === 0) return 'Rolled back to before the first deployment';
  if (command === 'deploy') return assembly ? `Deployed ${formatId(assembly)}` : 'Deployed';
  return { undeploy: 'Undeployed', restore: 'Restored', rollback: `Rolled back to ${restores}`, revert: 'Rolled back' }[
    command
  ];
}

export function formatSteps(steps: RunResult['steps']): string[] {
  const words = { validate: 'validate', before: 'before', after: 'after', verify: 'check', error: 'on error' };
  return steps.map(({ phase, description }) => `${words[phase]}: ${description}`);
}

function formatResult(
  result: RunResult,
  { colors, options }: Terminal,
  diffs: ReadonlyMap<Change, string> | undefined,
): string {
  const { changes, dryRun, modules } = result;
  const verbose = options.verbose ?? false;
  const steps = dryRun ? formatSteps(result.steps) : [];
  const identity = dryRun ? identityLine(result) : [];
  if (changes.length === 0) {
    const last = result.id === undefined ? 'Nothing changed.' : `${headline(result)}: no files changed.`;
    const quiet = modules.length > 0 ? 'No files to change.' : 'Nothing to change.';
    return [...identity, ...abridged(modules.map(moduleLine), 'module', verbose), ...steps, dryRun ? quiet : last].join(
      '\n',
    );
  }
  const { total, projects } = countsByProject(changes);
  const isListed = verbose || diffs !== undefined || changes.length <= mostChangesListed[dryRun ? 'dryRun' : 'real'];
  const colored = (line: string): string =>
    line[0] === '+' ? colors.green(line) : line[0] === '-' ? colors.red(line) : line;
  const listed = (isListed ? changes : []).flatMap((change) => [
    changeLine(change, colors),
    ...(('after' in change && change.after?.innerFiles) || []).map((path) => `    filtered: ${printablePath(path)}`),
    ...(diffs?.get(change)?.split('\n').map(colored) ?? []),
  ]);
  const rows = table(
    [...projects].map(([project, counts]) => [projectLabel(project), formatCounts(counts, dryRun)]),
  ).split('\n');
  const last =
    colors.bold(`${headline(result)}: ${formatCounts(total, dryRun)}.`) +
    (isListed || !dryRun ? '' : ' -v lists every path.');
  const sections = [
    identity,
    listed,
    abridged(modules.map(moduleLine), 'module', verbose),
    steps,
    [...abridged(rows, 'component', verbose), last],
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
