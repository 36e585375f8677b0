import { existsSync, lstatSync, mkdirSync, readlinkSync, type Stats } from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode } from '../support/error';
import { copyTree, type RawPath, rawChildOf, rawNamesIn, removeTree } from '../support/files';
import { toSlashPath } from '../support/paths';
import { withoutTrees } from '../support/trees';
import { pumpFile } from '../workers/transfer-job';
import type { Journal, RunFiles } from './journal';

function contentOf(path: string, stats: Stats): string | undefined {
  if (stats.isSymbolicLink()) return toSlashPath(readlinkSync(path));
  try {
    return stats.isFile() ? pumpFile(path) : undefined;
  } catch (error) {
    if (errorCode(error) !== 'EACCES') throw error;
    return undefined;
  }
}

/** Copies what somebody else wrote at a path before undoing removes it. A crashed run may have stood for days. */
export class Rescue {
  readonly directory: string;

  constructor(files: RunFiles, journal: Journal) {
    this.directory = join(files.location.stateDirectory, 'rescued', journal.time.replaceAll(':', '-'));
  }

  get holdsAnything(): boolean {
    return existsSync(this.directory);
  }

  all(path: string): void {
    const copy = this.copyOf(path);
    mkdirSync(dirname(copy), { recursive: true, mode: 0o700 });
    removeTree(copy);
    copyTree(path, copy);
  }

  /** By content, as `cp -p` and `rsync -a` bring old times with them. */
  unless(content: string | undefined, path: string, stats: Stats): void {
    if (content === undefined || contentOf(path, stats) !== content) this.all(path);
  }

  /**
   * Within a directory that moved whole, no ctime was moved by us, so it also finds files that were moved in. A file that
   * a new tree shares with the old one is not lost with it.
   */
  changedSince(time: number, directory: string): void {
    const isTree = withoutTrees(directory) !== directory;
    this.each(directory, this.copyOf(directory), ({ ctimeMs, nlink }) => ctimeMs >= time && !(isTree && nlink > 1));
  }

  /** The files that only this tree has, and that were made after `time`. True if there were any. */
  createdSince(time: number, tree: string, path: string): boolean {
    // In a copy of the installation all was born at once, and only the times that `cp -a` brought along tell.
    const born = lstatSync(tree).birthtimeMs;
    const madeAt = born > 0 && born < time ? 'birthtimeMs' : 'mtimeMs';
    const isNew = (stats: Stats): boolean => stats.isFile() && stats.nlink === 1 && stats[madeAt] >= time;
    return this.each(tree, this.copyOf(path), isNew);
  }

  private each(directory: RawPath, copy: RawPath, isWanted: (stats: Stats) => boolean): boolean {
    let hasFound = false;
    for (const name of rawNamesIn(directory)) {
      const [from, to] = [rawChildOf(directory, name), rawChildOf(copy, name)];
      const stats = lstatSync(from);
      if (stats.isDirectory()) hasFound = this.each(from, to, isWanted) || hasFound;
      else if (isWanted(stats)) {
        mkdirSync(copy, { recursive: true, mode: 0o700 });
        removeTree(to);
        copyTree(from, to);
        hasFound = true;
      }
    }
    return hasFound;
  }

  private copyOf(path: string): string {
    return join(this.directory, withoutTrees(path).replace(/^(\w):/, '$1'));
  }
}
