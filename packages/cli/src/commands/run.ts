import { runTasks, withConfig } from '@stowline/core/run/entry';
import type { Invocation } from '../command';
import { formatSteps, showRunResult } from '../output/run-result';

export async function run({
  args,
  flags: { dryRun = false },
  options,
  terminal,
}: Invocation<{ dryRun?: boolean }>): Promise<void> {
  const result = await withConfig(options, (session) => runTasks(session, args, dryRun), { runsAll: !dryRun });
  if ('changes' in result) showRunResult(result, terminal);
  else
    terminal.result(
      () => ({ changes: [], steps: result.steps }),
      () => (dryRun ? formatSteps(result.steps).join('\n') : ''),
    );
}
