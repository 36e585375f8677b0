import { chmodSync } from 'node:fs';
import { statIfPresent } from '../support/files';
import { LinkGuard } from '../support/link-guard';
import { setGroupId } from '../support/modes';
import type { Journal } from './journal';
import { setDirectoryAccess } from './set-access';

/** Also fails early on a directory whose mode we would not be allowed to change at the end. */
export function openDirectories({ directories }: Journal, guard: LinkGuard): void {
  for (const { path, before } of directories) {
    if (before === undefined) continue;
    if (guard.isActive) setDirectoryAccess(path, { mode: before | 0o700 }, guard);
    else chmodSync(path, before | 0o700);
  }
}

export function closeDirectories({ directories, targets }: Journal, state: 'before' | 'after'): void {
  const guard = new LinkGuard(targets);
  for (const directory of directories.toReversed()) {
    const mode = directory[state];
    const stats = statIfPresent(directory.path);
    if (mode === undefined || !stats?.isDirectory() || guard.plantedOn(directory.path)) continue;
    setDirectoryAccess(directory.path, { mode: mode | (stats.mode & setGroupId) }, guard);
  }
}
