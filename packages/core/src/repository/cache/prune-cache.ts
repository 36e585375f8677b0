import { lstatSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { unlessMissing } from '../folder-transport';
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

function pathsIn(folder: string): string[] {
  return (unlessMissing(folder, () => readdirSync(folder)) ?? []).map((name) => join(folder, name));
}

function digestIn(entry: string): string | undefined {
  try {
    return (JSON.parse(readFileSync(entry, 'utf8')) as CacheEntry).sha256;
  } catch {
    return undefined;
  }
}

/** Removes the downloads that no run has used for so many days; 0 removes all of them. */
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
  for (const folder of pathsIn(files)) {
    const fate = !inUse.has(folder) && isOlder(folder, grace) ? 'removed' : 'kept';
    for (const file of pathsIn(folder)) {
      result[`${fate}Files`] += 1;
      result[`${fate}Bytes`] += lstatSync(file, { throwIfNoEntry: false })?.size ?? 0;
    }
    if (fate === 'removed') remove(folder);
  }
  return result;
}
