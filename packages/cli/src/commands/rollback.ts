import { operations } from '@stowline/core/installation/entry';
import type { Invocation } from '../command';
import { showRunResult } from '../output/run-result';
import { parseCount } from '../usage-error';

export async function run({
  args: [given],
  flags,
  options,
  terminal,
}: Invocation<{ dryRun?: boolean }>): Promise<void> {
  const to = given === undefined ? undefined : given === '0' ? 0 : parseCount('The id', given);
  showRunResult(await operations.rollback(options, { to, dryRun: flags.dryRun }), terminal);
}
