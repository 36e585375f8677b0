import { type Change, deploy, type RunResult, withConfig } from '@stowline/core/run/entry';
import { exitCodes, type Invocation } from '../command';
import { showRunResult } from '../output/run-result';

async function diffsOf({ changes, index }: RunResult): Promise<Map<Change, string>> {
  const { diffOf } = await import('@stowline/core/plan/entry');
  const diffs = new Map<Change, string>();
  for (const change of changes) if ('before' in change) diffs.set(change, await diffOf(change, index));
  return diffs;
}

export async function run({
  flags,
  options,
  terminal,
}: Invocation<{ diff?: boolean; check?: boolean; html?: string }>): Promise<number> {
  const result = await withConfig(options, (session) => deploy(session, true));
  if (flags.html !== undefined) {
    const { planReport } = await import('../report/plan-report');
    const { writeReport } = await import('../report/write-report');
    writeReport(flags.html, await planReport(result, [...terminal.warnings]), options);
  }
  showRunResult(result, terminal, flags.diff ? await diffsOf(result) : undefined);
  return flags.check && (result.changes.length > 0 || result.interrupted) ? exitCodes.differences : exitCodes.done;
}
