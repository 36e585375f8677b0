import type { Entry, Index } from '../state/records';
import { noStamp } from '../support/stamp';
import type { Desired, DesiredTree } from '../tasks/desired-tree';
import type { ContentSource } from '../workers/content-source';
import { type BulkContext, mostFilesWithoutWorkers, transferAll } from '../workers/transfer-all';
import { type Disk, RealDisk } from './disk';

interface Unhashed {
  readonly path: string;
  readonly source: ContentSource;
  readonly entry: Entry<string>;
}

/** A source that is unchanged since its file was written has the hash that the index holds. */
function hashFromOrigin(desired: Desired, index: Index): void {
  if (desired.content !== '' || desired.origin === noStamp) return;
  const record = index.records.get(desired.path);
  if (record?.origin === desired.origin) desired.content = record.content;
}

/**
 * Reads, on all cores, what the planner will compare: files that no stamp vouches for, and sources that have a file to
 * be compared with. A first install reads nothing here; its hashes come from staging.
 */
export async function observe(
  tree: DesiredTree | undefined,
  index: Index,
  suspects: readonly string[],
  context: BulkContext,
): Promise<Disk> {
  const disk = new RealDisk(index.records, new Set(suspects));
  const unhashed: Unhashed[] = [];
  const hashFile = (path: string): void => {
    const entry = disk.at(path);
    if (entry?.type === 'file' && entry.content === '')
      unhashed.push({ path, entry, source: { file: path, size: entry.size ?? 0 } });
  };
  for (const path of suspects) hashFile(path);
  const missing = new Set<Desired | undefined>();
  let absent = 0;
  for (const desired of tree?.entries.values() ?? []) {
    if (!desired.claimant.running) continue;
    const { path, source } = desired;
    hashFromOrigin(desired, index);
    const actual = missing.has(desired.parent) ? undefined : disk.at(path);
    if (!actual && desired.type === 'directory') missing.add(desired);
    // So many files to write that the workers should boot while the plan is made.
    if (!actual && ++absent === mostFilesWithoutWorkers * 2) context.pool.warmUp();
    if (actual?.type !== 'file') continue;
    if (actual.content === '' && !index.records.has(path)) hashFile(path);
    if (source && desired.content === '') unhashed.push({ path, source, entry: desired });
  }
  await transferAll(
    {
      label: 'Reading',
      items: unhashed,
      transferOf: ({ source }) => ({ source }),
      done({ entry }, hash): void {
        entry.content = hash;
      },
    },
    context,
  );
  return disk;
}
