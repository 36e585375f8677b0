import { operations } from '@stowline/core/installation/entry';
import type { Invocation } from '../command';
import { showRunResult } from '../output/run-result';

export async function run({
  flags,
  options,
  terminal,
}: Invocation<{ dryRun?: boolean; force?: boolean }>): Promise<void> {
  showRunResult(await operations.undeploy({ ...options, force: flags.force }, flags), terminal);
}
