import { operations } from '@stowline/core/installation/entry';
import { formatId } from '@stowline/core/resolve/entry';
import {
  type Change,
  type HistoryEntry,
  historyReportOf,
  isRepair,
  type RunEntry,
  readAdoption,
  readDisplaced,
  runEntryOf,
} from '@stowline/core/run/entry';
import { firstFew, parentOf, printablePath, StowlineError } from '@stowline/core/support/entry';
import type { Invocation } from '../command';
import { adoptionLines } from '../output/adoption';
import { formatCounts, moduleLine } from '../output/run-result';
import { counted, formatTime, table } from '../output/words';
import { parseCount } from '../usage-error';

const mostModulesNamed = 2;
const longestMessageShown = 60;

function commandOf(entry: RunEntry): string {
  const { command, restores, tasks } = entry;
  if (command === 'rollback') return `rollback to ${restores}`;
  const name = tasks ? `run ${tasks.join(' ')}` : command;
  return isRepair(entry) ? `${name} (repair)` : name;
}

/** The assembly or, without one, the modules that the run brought. */
function releaseOf({ assembly, modules }: RunEntry): string {
  if (assembly) return formatId(assembly);
  const brought = modules.flatMap(({ module, to }) => (to ? `${module}:${to}` : []));
  return firstFew(brought, mostModulesNamed) || '-';
}

function resultOf({ outcome, attempts, error }: RunEntry): string {
  if (outcome === 'passed') return error ? 'passed on a later try' : 'passed';
  if (outcome === 'unfinished') return outcome;
  const failed = `failed${attempts ? ` ${attempts} times` : ''}${error ? ` (${error.code})` : ''}`;
  return outcome === 'reverted' ? `${failed}, rolled back` : failed;
}

/** A directory that comes or goes with what is in it has no line: the history cannot tell whether it was declared. */
function changesOf(entry: HistoryEntry, installationDirectory: string): Pick<Change, 'action' | 'path'>[] {
  if (entry.isVoid && entry.outcome === 'failed') return [];
  const { paths } = readDisplaced(entry.directory, installationDirectory);
  const changes = paths.flatMap(({ action, path }) => (action ? [{ action, path }] : []));
  const parents = new Set(changes.map(({ path }) => parentOf(path)));
  return changes.filter(({ action, path }) => action === 'update' || !parents.has(path));
}

function firstLineOf(message: string): string {
  const [first = ''] = message.trim().split(/[\r\n]/);
  return first.length > longestMessageShown ? `${first.slice(0, longestMessageShown)}…` : first;
}

function tableOf(entries: readonly RunEntry[]): string {
  const columns: [string, (entry: RunEntry) => string | undefined][] = [
    ['Id', ({ id }) => String(id)],
    ['When', ({ time }) => formatTime(time)],
    ['Who', ({ user, host }) => `${user}@${host}`],
    ['Environment', ({ environment }) => environment],
    ['Command', commandOf],
    ['Result', (entry) => (entry.outcome === 'passed' && !entries.some(isNotable) ? undefined : resultOf(entry))],
    ['Release', releaseOf],
    ['Changes', ({ counts, saved }) => formatCounts(counts) + (saved > 0 ? `; ${counted(saved, 'edit')} saved` : '')],
    ['Plan', ({ plan }) => plan?.slice(0, 12)],
    ['Message', ({ message }) => message && firstLineOf(message)],
  ];
  const used = columns.filter(([, cellOf]) => entries.some(cellOf));
  return table([
    used.map(([title]) => title),
    ...entries.map((entry) => used.map(([, cellOf]) => cellOf(entry) ?? '-')),
  ]);
}

function isNotable({ outcome, error }: RunEntry): boolean {
  return outcome !== 'passed' || error !== undefined;
}

export async function run({ args: [given], options, terminal }: Invocation): Promise<void> {
  const id = given === undefined ? undefined : parseCount('The id', given);
  const { history, session } = await operations.history(options);
  if (id === undefined) {
    const report = historyReportOf(history);
    return terminal.result(
      () => report,
      () => (report.runs.length > 0 ? tableOf(report.runs) : 'Nothing has been deployed yet.'),
    );
  }
  const entry = history.find((other) => other.id === id);
  if (!entry)
    throw new StowlineError({
      code: 'NO_SUCH_DEPLOYMENT',
      message: `The history has no deployment ${id}.`,
      hint: "'deploy history' lists those that are kept.",
    });
  const changes = changesOf(entry, session.site.installationDirectory);
  const adopted = readAdoption(entry);
  const marks = { create: '+', update: '~', remove: '-' };
  terminal.result(
    () => ({ ...runEntryOf(entry), changes, ...adopted }),
    () =>
      [
        tableOf([entry]),
        '',
        ...(entry.message && entry.message !== firstLineOf(entry.message) ? [entry.message, ''] : []),
        ...(entry.plan ? [`It applied the plan with the SHA-256 ${entry.plan}.`, ''] : []),
        ...(entry.error ? [entry.error.message, ''] : []),
        ...entry.modules.map(moduleLine),
        ...(adopted ? adoptionLines(adopted, terminal.options.verbose) : []),
        ...changes.map(({ action, path }) => `${marks[action]} ${printablePath(path)}`),
      ].join('\n'),
  );
}
