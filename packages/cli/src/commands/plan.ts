import { operations } from '@stowline/core/installation/entry';
import { diffsOf } from '@stowline/core/run/entry';
import { exitCodes, type Invocation } from '../command';
import { showRunResult } from '../output/run-result';
import { usageError } from '../usage-error';

export async function run({
  flags,
  options,
  terminal,
}: Invocation<{
  diff?: boolean;
  check?: boolean;
  html?: string;
  validate?: boolean;
  out?: string;
  sign?: string;
}>): Promise<number> {
  if (flags.sign !== undefined && flags.out === undefined)
    throw usageError('--sign needs --out.', 'Only a plan that is saved can be signed.');
  const result = await operations.plan({ ...options, validates: flags.validate }, flags);
  if (flags.html !== undefined) {
    const { planReport } = await import('../report/plan-report');
    const { writeReport } = await import('../report/write-report');
    writeReport(flags.html, await planReport(result, [...terminal.warnings]), options);
  }
  showRunResult(result, terminal, flags.diff ? await diffsOf(result) : undefined);
  const hasConflict = result.notices.some(({ outcome }) => outcome === 'conflict');
  return flags.check && (result.changes.length > 0 || result.interrupted || hasConflict)
    ? exitCodes.differences
    : exitCodes.done;
}
