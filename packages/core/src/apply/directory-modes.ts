import { chmodSync } from 'node:fs';
import { statIfPresent } from '../support/files';
import { setGroupId } from '../support/modes';
import type { DirectoryMode } from './journal';

/** Also fails early on a directory whose mode we would not be allowed to change at the end. */
export function openDirectories(directories: readonly DirectoryMode[]): void {
  for (const { path, before } of directories) if (before !== undefined) chmodSync(path, before | 0o700);
}

export function closeDirectories(directories: readonly DirectoryMode[], state: 'before' | 'after'): void {
  for (const directory of directories.toReversed()) {
    const mode = directory[state];
    const stats = statIfPresent(directory.path);
    if (mode === undefined || !stats?.isDirectory()) continue;
    const wanted = mode | (stats.mode & setGroupId);
    if ((stats.mode & 0o7777) !== wanted) chmodSync(directory.path, wanted);
  }
}
