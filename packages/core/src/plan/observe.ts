import { indexFile, type StateLocation } from '../state/index-file';
import type { Entry, Index } from '../state/records';
import { statIfPresent } from '../support/files';
import { noStamp } from '../support/stamp';
import type { Desired, DesiredTree } from '../tasks/desired-tree';
import type { ContentSource } from '../workers/content-source';
import { runSurvey } from '../workers/survey-job';
import { type BulkContext, transferAll } from '../workers/transfer-all';
import type { WorkerPool } from '../workers/worker-pool';
import { type Disk, RealDisk } from './disk';

/** About 4,000 paths: below that, a worker takes longer to start than the survey to run. */
const largestIndexSurveyedInline = 600_000;

/** Starts to `lstat` every indexed path, beside the main thread if there are many. Call the result for the suspects. */
export function startSurvey(
  { installationDirectory, stateDirectory }: StateLocation,
  pool: WorkerPool,
): () => Promise<string[]> {
  const location = { installationDirectory, stateDirectory };
  const size = statIfPresent(indexFile(location))?.size ?? 0;
  if (size <= largestIndexSurveyedInline || pool.size === 1) return async () => runSurvey(location);
  const survey = pool.run('survey', location);
  // The run may fail for another reason before it asks.
  survey.catch(() => {});
  return () => survey;
}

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
  for (const desired of tree?.entries.values() ?? []) {
    if (!desired.claimant.running) continue;
    const { path, source } = desired;
    hashFromOrigin(desired, index);
    const actual = missing.has(desired.parent) ? undefined : disk.at(path);
    if (!actual && desired.type === 'directory') missing.add(desired);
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
