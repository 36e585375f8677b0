import type { ExecutableStatus, RuntimeStatus } from '@stowline/core/services/entry';
import type { Terminal } from '../../output/terminal';
import { table } from '../../output/words';

function executableRow({ name, state, changed, pid, since, detail = '' }: ExecutableStatus): string[] {
  const word = changed === false ? `already ${state}` : changed && state === 'running' ? 'started' : state;
  return ['executable', name, word, pid === undefined ? detail : `pid ${pid}, since ${since}`];
}

export function showStatus(status: RuntimeStatus, terminal: Terminal): void {
  const rows = [
    ...status.executables.map(executableRow),
    ...status.checks.map(({ name, state, detail = '' }) => ['check', name, state, detail]),
  ];
  terminal.result(
    () => status,
    () => (terminal.options.quiet ? '' : table(rows) || 'No executables or health checks are deployed.'),
  );
}
