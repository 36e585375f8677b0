import { operations } from '@stowline/core/installation/entry';
import { formatListing, listingReportOf } from '@stowline/core/run/entry';
import { exitCodes, type Invocation } from '../command';
import { count } from '../output/words';

export async function run({
  flags,
  options,
  terminal,
}: Invocation<{ all?: boolean; check?: boolean; verify?: boolean; html?: string }>): Promise<number> {
  const listing = await operations.listing(options, flags.verify ?? false);
  const { resources, file, interrupted, session } = listing;
  if (flags.html !== undefined) {
    const { listingReport } = await import('../report/listing-report');
    const { writeReport } = await import('../report/write-report');
    writeReport(flags.html, await listingReport(listing, session, [...terminal.warnings]), options);
  }
  const counts = { ok: 0, modified: 0, missing: 0, 'type-changed': 0, unreadable: 0, exempt: 0, unknown: 0 };
  for (const { state } of resources) counts[state]++;
  terminal.result(
    () => listingReportOf(listing),
    () => formatListing(resources, flags.all ?? false),
  );
  const summary = Object.entries(counts)
    .filter(([, number]) => number > 0)
    .map(([state, number]) => `${count(number)} ${state}`);
  terminal.info(`${summary.join(', ') || 'Nothing is deployed'}.${file ? ` The whole listing is in ${file}.` : ''}`);
  const hasDrift = counts.ok + counts.exempt + counts.unknown < resources.length;
  return flags.check && (hasDrift || interrupted) ? exitCodes.differences : exitCodes.done;
}
