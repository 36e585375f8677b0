import { rollBack, withState } from '@stowline/core/run/entry';
import type { Invocation } from '../command';
import { showRunResult } from '../output/run-result';
import { parseCount } from '../usage-error';

export async function run({
  args: [given],
  flags,
  options,
  terminal,
}: Invocation<{ dryRun?: boolean }>): Promise<void> {
  const id = given === undefined ? undefined : parseCount('The id', given);
  showRunResult(await withState(options, (session) => rollBack(session, id, flags.dryRun ?? false)), terminal);
}
