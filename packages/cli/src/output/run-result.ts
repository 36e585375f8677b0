import { formatId } from '@stowline/core/resolve/entry';
import { type Change, projectLabel, projectOfTask, type RunResult } from '@stowline/core/run/entry';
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

function headline({ command, dryRun, assembly, restores }: RunResult): string {
  if (dryRun) return 'Plan';
  if (command === 'deploy') return assembly ? `Deployed ${formatId(assembly)}` : 'Deployed';
  return { undeploy: 'Undeployed', restore: 'Restored', rollback: `Rolled back to ${restores}`, revert: 'Rolled back' }[
    command
  ];
}

export function formatSteps(steps: RunResult['steps']): string[] {
  const words = { before: 'before', after: 'after', verify: 'check', error: 'on error' };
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
  if (changes.length === 0) return [...steps, dryRun ? 'Nothing to change.' : 'Nothing changed.'].join('\n');
  const { total, projects } = countsByProject(changes);
  const isListed = verbose || diffs !== undefined || changes.length <= mostChangesListed[dryRun ? 'dryRun' : 'real'];
  const colored = (line: string): string =>
    line[0] === '+' ? colors.green(line) : line[0] === '-' ? colors.red(line) : line;
  const listed = (isListed ? changes : []).flatMap((change) => [
    changeLine(change, colors),
    ...(diffs?.get(change)?.split('\n').map(colored) ?? []),
  ]);
  const rows = table(
    [...projects].map(([project, counts]) => [projectLabel(project), formatCounts(counts, dryRun)]),
  ).split('\n');
  const last =
    colors.bold(`${headline(result)}: ${formatCounts(total, dryRun)}.`) +
    (isListed || !dryRun ? '' : ' -v lists every path.');
  const sections = [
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

export function showRunResult(result: RunResult, terminal: Terminal, diffs?: ReadonlyMap<Change, string>): void {
  reportNotices(result, terminal);
  const { notices, steps, modules, assembly, id, restores, interrupted, dryRun } = result;
  terminal.result(
    () => ({
      changes: result.changes.map((change) => ({
        action: change.action,
        path: change.path,
        task: change.task,
        type: change.type,
        diff: diffs?.get(change),
      })),
      notices,
      steps,
      modules,
      assembly,
      id,
      restores,
      interrupted,
    }),
    () => (terminal.options.quiet && !dryRun ? '' : formatResult(result, terminal, diffs)),
  );
}
