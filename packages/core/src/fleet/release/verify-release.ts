import { chmodSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { FileDigests } from '../../repository/file-digests';
import { lstatIfPresent, namesIn } from '../../support/files';
import { childOf, isWindows, toSlashPath } from '../../support/paths';
import { type ReleaseEntry, releaseDamaged } from './manifest';

/** Checks the tool and the config's files, and gives them back the modes that a umask took at unpacking. */
export function verifyRelease(
  entries: readonly ReleaseEntry[],
  directory: string,
  digests: Pick<FileDigests, 'of'>,
): void {
  const known = new Set(entries.map(({ path }) => path));
  for (const entry of entries) {
    const path = childOf(directory, entry.path);
    const stats = lstatIfPresent(path);
    if (!stats) throw releaseDamaged(path, 'is missing');
    if (entry.type === 'link') {
      if (stats.isSymbolicLink() && toSlashPath(readlinkSync(path)) === entry.target) continue;
      throw releaseDamaged(path, 'is not the link that it was');
    }
    if (!(entry.type === 'file' ? stats.isFile() : stats.isDirectory()))
      throw releaseDamaged(path, `is not a ${entry.type}`);
    if (!isWindows && entry.path.startsWith('site') && (stats.mode & 0o777) !== entry.mode) chmodSync(path, entry.mode);
    if (entry.type === 'file') {
      if (digests.of(path, 'sha256', stats) !== entry.sha256) throw releaseDamaged(path, 'does not match its checksum');
    } else if (entry.sealed) {
      const stray = namesIn(path).find((name) => !known.has(`${entry.path}/${name}`));
      if (stray !== undefined) throw releaseDamaged(join(path, stray), 'is no part of it, and would be deployed');
    }
  }
}
