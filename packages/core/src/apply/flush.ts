import { lstatSync, statSync } from 'node:fs';
import { StowlineError } from '../support/error';
import { flushOnWindows, flushPath, type RawPath, rawChildOf, rawNamesIn } from '../support/files';
import { stopIfInterrupted } from '../support/interruption';
import { isWindows } from '../support/paths';

/** Beyond this many directories, flushing their whole file system is quicker. */
const mostDirectoriesFlushedSingly = 32;

function flushTree(path: RawPath): void {
  const stats = lstatSync(path);
  if (stats.isDirectory()) for (const name of rawNamesIn(path)) flushTree(rawChildOf(path, name));
  // A file with a second name was flushed under its first, and may be in use.
  if (isWindows && stats.isFile() && stats.nlink === 1) flushOnWindows(path, stats);
  else if (!stats.isSymbolicLink()) flushPath(path);
}

/** Node has no `syncfs`, so this runs `sync -f`. False where that is not to be had. */
async function syncFileSystemsOf(paths: readonly string[]): Promise<boolean> {
  if (process.platform !== 'linux') return false;
  const { execFile } = await import('node:child_process');
  const onePerDevice = [...new Map(paths.map((path) => [statSync(path).dev, path])).values()];
  return new Promise((resolve, reject) => {
    execFile('sync', ['-f', ...onePerDevice], { env: { ...process.env, LC_ALL: 'C' } }, (error, _, stderr) => {
      if (!/error syncing/.test(stderr)) return resolve(!error);
      reject(
        new StowlineError({
          code: 'FILE_SYSTEM',
          message: stderr.trim(),
          hint: 'Check the disk and its free space, and run the command again.',
        }),
      );
    });
  });
}

/** Makes everything beneath these directories durable, with one call per file system where the system has it. */
export async function flushTrees(directories: readonly string[], signal?: AbortSignal): Promise<void> {
  if (directories.length === 0 || (await syncFileSystemsOf(directories))) return;
  // Ctrl-C ends `sync` too, and the slow way is then not worth taking.
  if (signal) await stopIfInterrupted(signal);
  directories.forEach(flushTree);
}

/** What a file costs the disk beyond its content, and how much is worth a flush of its own. */
const bytesPerFile = 8192;
const bytesPerEarlyFlush = 48 * 2 ** 20;

/**
 * The kernel writes a file system's data in one thread, so a flush at the end of a large run leaves the other cores
 * idle. This lets it work while files are still being staged.
 */
export class EarlyFlush {
  private waiting = 0;
  private isBusy = false;
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly directories: readonly string[]) {}

  noteFile(size: number): void {
    this.waiting += size + bytesPerFile;
    if (this.waiting < bytesPerEarlyFlush || this.isBusy) return;
    this.waiting = 0;
    this.isBusy = true;
    this.last = syncFileSystemsOf(this.directories).then((isPossible) => {
      this.isBusy = !isPossible;
    });
    this.last.catch(() => {});
  }

  /** Linux tells of a failed write only once, so a failure here is the run's. */
  async finish(): Promise<void> {
    await this.last;
  }
}

/** Makes renames in these directories, and the modes of these paths, durable. */
export async function flushNames(directories: readonly string[]): Promise<void> {
  if (directories.length <= mostDirectoriesFlushedSingly || !(await syncFileSystemsOf(directories)))
    directories.forEach(flushPath);
}
