import { join } from 'node:path';
import type { ArchiveEntry } from '../archive/entry';
import { replacePrivate } from '../support/files';
import { indexFile, type StateLocation } from './index-file';
import { checksumOf, encodeState, readStateValue, type StateFormat } from './state-file';

/** What it takes to stand in for a file set that has not changed, without listing it. */
export interface RestingSet {
  /** The hash of all that decides which files it wants: sources' stamps, options, and the rules of the deployment. */
  readonly key: string;
  /** The directories that it wants, or that hold its files. */
  readonly directories: readonly string[];
  /** The modes that its sources give to directories. */
  readonly directoryModes: readonly (readonly [path: string, mode: number])[];
  /** Its links and its filtered, secret and mergeable files, which are planned on every run. */
  readonly others: readonly string[];
  /** Where those lie in its zips, by the position of the source. A zip that is here need not be listed. */
  readonly entries?: Readonly<Record<number, ArchiveEntry[]>>;
}

interface RestingFile {
  /** The checksum of the index that this describes. Whatever else writes an index so makes it void. */
  readonly index: string;
  readonly sets: readonly (readonly [task: string, set: RestingSet])[];
}

const restingFormat: StateFormat = { name: 'resting', version: 1, whenDamaged: 'Delete it.' };

function restingFile({ stateDirectory }: StateLocation): string {
  return join(stateDirectory, 'resting.jsonl');
}

/** By task. This is only a cache, so one that is damaged, newer or out of date is the same as none. */
export function readRestingSets(location: StateLocation, indexChecksum: string): Map<string, RestingSet> {
  try {
    const file = readStateValue<RestingFile>(restingFile(location), restingFormat);
    return new Map(file?.index === indexChecksum ? file.sets : []);
  } catch {
    return new Map();
  }
}

/** Binds the sets to the index that is in place. */
export function writeRestingSets(location: StateLocation, sets: ReadonlyMap<string, RestingSet>): void {
  try {
    const index = checksumOf(indexFile(location));
    replacePrivate(restingFile(location), encodeState(restingFormat, [{ index, sets: [...sets] }]), false);
  } catch {
    // The run has succeeded, and the next one only loses time.
  }
}
