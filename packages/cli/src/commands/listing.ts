import { formatListing, withState, writeListing } from '@stowline/core/run/entry';
import { exitCodes, type Invocation } from '../command';
import { count } from '../output/words';

export async function run({
  flags,
  options,
  terminal,
}: Invocation<{ all?: boolean; check?: boolean; verify?: boolean; html?: string }>): Promise<number> {
  const { resources, file, interrupted } = await withState(options, async (session) => {
    const listing = await writeListing(session, flags.verify ?? false);
    if (flags.html !== undefined) {
      const { listingReport } = await import('../report/listing-report');
      const { writeReport } = await import('../report/write-report');
      writeReport(flags.html, listingReport(listing, session, [...terminal.warnings]), options);
    }
    return listing;
  });
  const counts = { ok: 0, modified: 0, missing: 0, 'type-changed': 0, unknown: 0 };
  for (const { state } of resources) counts[state]++;
  terminal.result(
    () => ({ resources: resources.map(({ path, type, task, state }) => ({ path, type, task, state })), interrupted }),
    () => formatListing(resources, flags.all ?? false),
  );
  const summary = Object.entries(counts)
    .filter(([, number]) => number > 0)
    .map(([state, number]) => `${count(number)} ${state}`);
  terminal.info(`${summary.join(', ') || 'Nothing is deployed'}.${file ? ` The whole listing is in ${file}.` : ''}`);
  const hasDrift = counts.ok + counts.unknown < resources.length;
  return flags.check && (hasDrift || interrupted) ? exitCodes.differences : exitCodes.done;
}
