import { operations } from '@stowline/core/installation/entry';
import type { Invocation } from '../command';
import { adoptionLines, adoptionTotals } from '../output/adoption';

export async function run({
  flags,
  options,
  terminal,
}: Invocation<{ dryRun?: boolean; message?: string }>): Promise<void> {
  const report = await operations.adopt(options, flags);
  const endangered = report.edited.filter(({ handler, differs }) => handler === 'overwrite' && differs !== 'mode');
  if (endangered.length > 0)
    terminal.warn(
      `The next deployment overwrites ${endangered.length} of the edited files. To keep the edits, give those files a 'merge' or 'keep' handler first.`,
    );
  const totals = adoptionTotals(report);
  const last = flags.dryRun
    ? `To adopt: ${totals}. Nothing has been written.`
    : `Adopted: ${totals}. No file has changed. The way back to this folder stays open: ${terminal.commandLine('rollback', String(report.id))}`;
  terminal.result(
    () => report,
    () =>
      terminal.options.quiet && !flags.dryRun
        ? ''
        : [...adoptionLines(report, terminal.options.verbose), last].join('\n'),
  );
}
