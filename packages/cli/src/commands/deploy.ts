import { deploy, withConfig } from '@stowline/core/run/entry';
import type { Invocation } from '../command';
import { showRunResult } from '../output/run-result';

export async function run({ flags, options, terminal }: Invocation<{ dryRun?: boolean }>): Promise<void> {
  showRunResult(await withConfig(options, (session) => deploy(session, flags.dryRun ?? false)), terminal);
}
