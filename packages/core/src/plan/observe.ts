import { type Entry, Flag, type Index, type IndexRecord, type Targets, targetsOf } from '../state/records';
import { bulkLstat } from '../support/bulk-lstat';
import { hasOwner, withoutGroupRights } from '../support/owners';
import { noStamp } from '../support/stamp';
import type { Desired, DesiredTree } from '../tasks/desired-tree';
import { type ContentSource, sizeOf } from '../workers/content-source';
import { type BulkContext, mostFilesWithoutWorkers, transferAll } from '../workers/transfer-all';
import { type Disk, RealDisk } from './disk';

interface Unhashed {
  readonly path: string;
  readonly source: ContentSource;
  readonly entry: Entry<string>;
}

/** A source that is unchanged since its file was written has the hash that the index holds. */
function hashFromOrigin(desired: Desired, record: IndexRecord | undefined): void {
  if (desired.content !== undefined || desired.origin === noStamp) return;
  if (record?.origin === desired.origin) desired.content = record.content;
}

/** An untouched file of another size is replaced whatever the source holds, so staging is the first to read that. */
function differsInSize(path: string, source: ContentSource): boolean {
  const size = bulkLstat(path)?.size;
  return size !== undefined && size !== sizeOf(source);
}

/** A file that was closed to its group stays so, until a script names the group or somebody sets the mode. */
function keepNarrowed(desired: Desired, record: IndexRecord, disk: Disk): void {
  if (desired.indexAs !== undefined || desired.owner?.gid !== undefined || disk.at(desired.path)?.mode !== record.mode)
    return;
  desired.mode = withoutGroupRights(desired.mode);
  desired.flags |= Flag.narrowed;
}

/**
 * Reads, on all cores, what the planner will compare: files that no stamp vouches for, and sources that have a file to
 * be compared with. A first install reads nothing here; its hashes come from staging.
 */
export async function observe(
  tree: DesiredTree | undefined,
  index: Index,
  suspects: readonly string[],
  context: BulkContext & { readonly config?: Targets },
): Promise<Disk> {
  const disk = new RealDisk(index.records, new Set(suspects), targetsOf(index.header, context.config));
  const unhashed: Unhashed[] = [];
  const hashFile = (path: string): void => {
    const entry = disk.at(path);
    if (entry?.type === 'file' && entry.content === undefined)
      unhashed.push({ path, entry, source: { file: path, size: entry.size ?? 0 } });
  };
  for (const path of suspects) hashFile(path);
  const missing = new Set<Desired | undefined>();
  let absent = 0;
  for (const desired of tree?.entries.values() ?? []) {
    if (!desired.claimant.running) continue;
    const { path, source } = desired;
    const record = index.records.get(path);
    hashFromOrigin(desired, record);
    if (record && !hasOwner(record.owner, desired.owner)) disk.lookAtOwner(path);
    if (record && record.flags & Flag.narrowed) keepNarrowed(desired, record, disk);
    const actual = missing.has(desired.parent) ? undefined : disk.at(path);
    if (!actual && desired.type === 'directory') missing.add(desired);
    // So many files to write that the workers should boot while the plan is made.
    if (!actual && ++absent === mostFilesWithoutWorkers * 2) context.pool.warmUp();
    if (actual?.type !== 'file') continue;
    if (actual.content === undefined && !record) hashFile(path);
    if (!source || desired.content !== undefined) continue;
    if (actual !== record || !differsInSize(path, source)) unhashed.push({ path, source, entry: desired });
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
