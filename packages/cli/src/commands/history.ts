import { formatId } from '@stowline/core/resolve/entry';
import {
  type Change,
  type HistoryEntry,
  isDeployment,
  isRepair,
  readDisplaced,
  readHistory,
  reportUnfinishedRun,
  withState,
} from '@stowline/core/run/entry';
import { parentOf, printablePath, StowlineError } from '@stowline/core/support/entry';
import type { Invocation } from '../command';
import { formatCounts, moduleLine } from '../output/run-result';
import { counted, formatTime, table } from '../output/words';
import { parseCount } from '../usage-error';

const mostModulesNamed = 2;

function commandOf(entry: HistoryEntry): string {
  const { command, restores, tasks } = entry;
  if (command === 'rollback') return `rollback to ${restores}`;
  const name = tasks ? `run ${tasks.join(' ')}` : command;
  return isRepair(entry) ? `${name} (repair)` : name;
}

/** The assembly or, without one, the modules that the run brought. */
function releaseOf({ assembly, modules }: HistoryEntry): string {
  if (assembly) return formatId(assembly);
  const brought = modules.flatMap(({ module, to }) => (to ? `${module}:${to}` : []));
  const more = brought.length - mostModulesNamed;
  return brought.slice(0, mostModulesNamed).join(', ') + (more > 0 ? ` and ${more} more` : '') || '-';
}

/** A directory that comes or goes with what is in it has no line: the history cannot tell whether it was declared. */
function changesOf({ directory }: HistoryEntry, installationDirectory: string): Pick<Change, 'action' | 'path'>[] {
  const { paths } = readDisplaced(directory, installationDirectory);
  const changes = paths.flatMap(({ action, path }) => (action ? [{ action, path }] : []));
  const parents = new Set(changes.map(({ path }) => parentOf(path)));
  return changes.filter(({ action, path }) => action === 'update' || !parents.has(path));
}

function tableOf(entries: readonly HistoryEntry[]): string {
  const rows = entries.map((entry) => [
    String(entry.id),
    formatTime(entry.time),
    `${entry.user}@${entry.host}`,
    commandOf(entry),
    releaseOf(entry),
    formatCounts(entry.counts) + (entry.saved > 0 ? `; ${counted(entry.saved, 'edit')} saved` : ''),
  ]);
  return table([['Id', 'When', 'Who', 'Command', 'Release', 'Changes'], ...rows]);
}

function publicForm({ directory, bases, confirmed, ...summary }: HistoryEntry): object {
  return summary;
}

export function run({ args: [given], options, terminal }: Invocation): Promise<void> {
  const id = given === undefined ? undefined : parseCount('The id', given);
  return withState(options, async (session) => {
    const { site } = session;
    reportUnfinishedRun(session);
    const history = readHistory(site.stateDirectory);
    const deployments = history.filter(isDeployment);
    if (history.at(-1)?.confirmed === false) {
      terminal.warn(
        "The last run changed files and then failed, so it is not listed. 'deploy rollback' returns to the last one that is.",
      );
    }
    if (id === undefined) {
      return terminal.result(
        () => ({ deployments: deployments.map(publicForm) }),
        () => (deployments.length > 0 ? tableOf(deployments) : 'Nothing has been deployed yet.'),
      );
    }
    const entry = history.find((other) => other.id === id);
    if (!entry)
      throw new StowlineError({
        code: 'NO_SUCH_DEPLOYMENT',
        message: `The history has no deployment ${id}.`,
        hint: "'deploy history' lists those that are kept.",
      });
    const changes = changesOf(entry, site.installationDirectory);
    const marks = { create: '+', update: '~', remove: '-' };
    terminal.result(
      () => ({ ...publicForm(entry), changes }),
      () =>
        [
          tableOf([entry]),
          '',
          ...entry.modules.map(moduleLine),
          ...changes.map(({ action, path }) => `${marks[action]} ${printablePath(path)}`),
        ].join('\n'),
    );
  });
}
