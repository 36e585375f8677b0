import { Flag, type IndexRecord, sameContent, sameMode } from '../state/records';
import { childOf, parentOf } from '../support/paths';
import type { Actual } from './disk';
import type { Draft } from './draft';

/**
 * What was found at desired paths that the index does not hold. An obsolete path may be one of these under another name,
 * as when a target is now reached through a link, and is then only forgotten.
 */
export interface Adopted {
  /** Of files and links. */
  readonly stamps: Set<number>;
  readonly directories: string[];
}

async function planEditedObsolete(draft: Draft, path: string, record: IndexRecord, actual: Actual): Promise<void> {
  const outcome =
    actual.type === 'directory' || actual.type === 'other'
      ? ({ action: 'keep' } as const)
      : await draft.input.decide({ path, kind: 'edited', actual, desired: undefined, base: undefined });
  if (outcome.action === 'refuse') {
    draft.problems.push(outcome.problem);
  } else if (outcome.action === 'overwrite' || outcome.action === 'backup') {
    const other =
      outcome.action === 'backup' ? draft.backUp(path, record.task, actual, outcome.suffix, outcome.stem) : undefined;
    draft.remove(path, record.task, actual, true);
    draft.notices.push({ path, kind: 'edited', outcome: other ? 'backed-up' : 'removed', other });
  } else {
    draft.spared.add(path);
    draft.notices.push({ path, kind: 'edited', outcome: 'kept' });
  }
}

/** It cannot be renamed, and would move into the history with its directory, still mounted. */
function keepMounted(draft: Draft, path: string): void {
  draft.spared.add(path);
  draft.notices.push({ path, kind: 'edited', outcome: 'kept' });
}

/** Removes what is unknown beneath a directory, except for what a handler has kept and other file systems. */
function purge(draft: Draft, directory: string, task: string): void {
  const { disk, records } = draft.input;
  for (const name of disk.namesIn(directory)) {
    const path = childOf(directory, name);
    const isStillIndexed = records.has(path) && !draft.records.has(path);
    const actual =
      draft.gone.has(path) || draft.spared.has(path) || draft.input.isKept?.(path) ? undefined : disk.at(path);
    if (actual?.type === 'directory') {
      if (disk.isMountPoint(path)) continue;
      purge(draft, path, task);
      if (!isStillIndexed && draft.willBeEmpty(path)) draft.remove(path, task, actual);
    } else if (actual && !isStillIndexed && !disk.isMountPoint(path)) {
      draft.remove(path, task, actual, true);
      draft.notices.push({ path, kind: 'unknown', outcome: 'removed' });
    }
  }
}

/** The directories above every record that stays. */
function directoriesInUse({ input, records }: Draft, candidates: ReadonlyMap<string, IndexRecord>): Set<string> {
  const inUse = new Set<string>();
  for (const path of input.records.keys()) {
    if (candidates.has(path) || (records.has(path) && !records.get(path))) continue;
    for (let above = parentOf(path); !inUse.has(above); above = parentOf(above)) inUse.add(above);
  }
  return inUse;
}

function planObsoleteDirectories(draft: Draft, directories: ReadonlyMap<string, IndexRecord>, adopted: Adopted): void {
  if (directories.size === 0) return;
  const { disk, desired, purgeUnknownFiles } = draft.input;
  const inUse = directoriesInUse(draft, directories);
  const stillDesired = new Set(adopted.directories.map((path) => disk.identityOf(path)));
  for (const [path, record] of [...directories].sort(([a], [b]) => b.length - a.length)) {
    if (inUse.has(path)) continue;
    // A file or link that takes its place is planned afterwards, and brings its own record.
    const isReplaced = desired.has(path);
    if (!isReplaced) draft.records.set(path, undefined);
    const actual = disk.at(path);
    if (actual?.type !== 'directory' || (stillDesired.size > 0 && stillDesired.has(disk.identityOf(path)))) continue;
    if (draft.input.isKept?.(path)) continue;
    if (purgeUnknownFiles && record.flags & Flag.declared) purge(draft, path, record.task);
    if (!isReplaced && record.flags & Flag.created && draft.willBeEmpty(path)) draft.remove(path, record.task, actual);
  }
}

/** Plans the indexed paths that nothing desires. */
export async function planRemovals(draft: Draft, adopted: Adopted): Promise<void> {
  const { records, desired, disk, isObsolete } = draft.input;
  const directories = new Map<string, IndexRecord>();
  for (const [path, record] of records) {
    const wanted = desired.get(path);
    if (record.type === 'directory') {
      if (wanted ? wanted.type !== 'directory' && wanted.claimant.running : isObsolete(path, record))
        directories.set(path, record);
      continue;
    }
    if (wanted || draft.spared.has(path) || !isObsolete(path, record)) continue;
    draft.records.set(path, undefined);
    const actual = disk.hashed(path);
    if (!actual || adopted.stamps.has(actual.stamp)) continue;
    if (disk.isMountPoint(path)) keepMounted(draft, path);
    else if (draft.input.isKept?.(path)) draft.spared.add(path);
    else if (sameContent(actual, record) && sameMode(actual, record)) draft.remove(path, record.task, actual);
    else await planEditedObsolete(draft, path, record, actual);
  }
  planObsoleteDirectories(draft, directories, adopted);
}
