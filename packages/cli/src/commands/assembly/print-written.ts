import type { WriteResult } from '@stowline/core/assembly/entry';
import { formatId } from '@stowline/core/resolve/entry';
import type { Terminal } from '../../output/terminal';
import { table } from '../../output/words';

export function printWritten(result: WriteResult, terminal: Terminal): void {
  for (const file of result.modules.flatMap(({ files }) => files)) terminal.debug(`${result.repository}/${file}`);
  terminal.result(
    () => result,
    () => (terminal.options.quiet ? '' : table(result.modules.map((module) => [module.outcome, formatId(module)]))),
  );
}
