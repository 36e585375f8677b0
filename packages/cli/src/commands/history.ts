import { formatId } from '@stowline/core/repository/module-id';
import { reportUnfinishedRun } from '@stowline/core/run/open-state';
import { withState } from '@stowline/core/run/session';
import { readDisplaced } from '@stowline/core/state/displaced';
import { type HistoryEntry, isDeployment, readHistory } from '@stowline/core/state/history';
import { StowlineError } from '@stowline/core/support/error';
import { printablePath } from '@stowline/core/support/paths';
import type { Invocation } from '../command';
import { formatCounts, moduleLine } from '../output/run-result';
import { counted, formatTime, table } from '../output/words';
import { parseCount } from '../usage-error';

function commandOf({ command, restores, tasks }: HistoryEntry): string {
  if (command === 'rollback') return `rollback to ${restores}`;
  const name = tasks ? `run ${tasks.join(' ')}` : command;
  return command === 'deploy' && restores !== undefined ? `${name} (repair)` : name;
}

function tableOf(entries: readonly HistoryEntry[]): string {
  const rows = entries.map((entry) => [
    String(entry.id),
    formatTime(entry.time),
    `${entry.user}@${entry.host}`,
    commandOf(entry),
    entry.assembly ? formatId(entry.assembly) : '-',
    formatCounts(entry.counts) + (entry.saved > 0 ? `; ${counted(entry.saved, 'edit')} saved` : ''),
  ]);
  return table([['Id', 'When', 'Who', 'Command', 'Assembly', 'Changes'], ...rows]);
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
    const changes = readDisplaced(entry.directory, site.installationDirectory).paths.flatMap(({ action, path }) =>
      action ? [{ action, path }] : [],
    );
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
