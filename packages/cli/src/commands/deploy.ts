import { operations } from '@stowline/core/installation/entry';
import type { Invocation } from '../command';
import { showRunResult } from '../output/run-result';

export async function run({
  flags,
  options,
  terminal,
}: Invocation<{ dryRun?: boolean; plan?: string; message?: string }>): Promise<void> {
  showRunResult(await operations.deploy(options, flags), terminal);
}
