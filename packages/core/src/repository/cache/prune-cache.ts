import { lstatSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { readUnlessMissing } from '../folder-transport';
import { type CacheEntry, cacheFolder } from './layout';

export interface PruneResult {
  readonly removedFiles: number;
  readonly removedBytes: number;
  readonly keptFiles: number;
  readonly keptBytes: number;
}

const day = 24 * 60 * 60 * 1000;

/** A run in progress may have stored a file and not yet its entry. */
const grace = 10 * 60 * 1000;

/** Unpacked tars and scripts, and translated scripts: a run makes again what it misses. */
const derivedFolders = ['tar', 'scripts', 'compiled'];

function pathsIn(folder: string): string[] {
  return (readUnlessMissing(folder, () => readdirSync(folder)) ?? []).map((name) => join(folder, name));
}

function sizesIn(path: string): number[] {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (!stats) return [];
  return stats.isDirectory() ? pathsIn(path).flatMap(sizesIn) : [stats.size];
}

function digestIn(entry: string): string | undefined {
  try {
    return (JSON.parse(readFileSync(entry, 'utf8')) as CacheEntry).sha256;
  } catch {
    return undefined;
  }
}

/** Removes what no run has used for so many days; 0 removes everything. */
export function pruneCache(cacheDirectory: string, days: number): PruneResult {
  const now = Date.now();
  const isOlder = (path: string, age: number): boolean =>
    days === 0 || now - (lstatSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) > age;
  const remove = (path: string): void => rmSync(path, { recursive: true, force: true });

  const inUse = new Set<string>();
  const files = cacheFolder(cacheDirectory, 'files');
  for (const entry of pathsIn(cacheFolder(cacheDirectory, 'entries'))) {
    if (isOlder(entry, days * day)) remove(entry);
    else inUse.add(join(files, digestIn(entry) ?? ''));
  }
  for (const memo of pathsIn(cacheFolder(cacheDirectory, 'memos'))) if (isOlder(memo, days * day)) remove(memo);
  for (const part of pathsIn(cacheFolder(cacheDirectory, 'downloads'))) if (isOlder(part, day)) remove(part);

  const result = { removedFiles: 0, removedBytes: 0, keptFiles: 0, keptBytes: 0 };
  const dispose = (path: string, fate: 'removed' | 'kept'): void => {
    const sizes = sizesIn(path);
    result[`${fate}Files`] += sizes.length;
    result[`${fate}Bytes`] += sizes.reduce((sum, size) => sum + size, 0);
    if (fate === 'removed') remove(path);
  };
  for (const folder of pathsIn(files))
    dispose(folder, !inUse.has(folder) && isOlder(folder, grace) ? 'removed' : 'kept');
  for (const path of derivedFolders.flatMap((name) => pathsIn(join(cacheDirectory, name)))) {
    dispose(path, isOlder(path, days * day) ? 'removed' : 'kept');
  }
  return result;
}
