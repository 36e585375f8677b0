import type { WriteResult } from '@stowline/core/assembly/release/write-releases';
import type { Terminal } from '../../output/terminal';
import { notationOf, table } from '../../output/words';

export function printWritten(result: WriteResult, terminal: Terminal): void {
  for (const file of result.modules.flatMap(({ files }) => files)) terminal.debug(`${result.repository}/${file}`);
  terminal.result(
    () => result,
    () => (terminal.options.quiet ? '' : table(result.modules.map((module) => [module.outcome, notationOf(module)]))),
  );
}
