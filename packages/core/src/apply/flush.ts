import type { ChildProcess } from 'node:child_process';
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

export function onePerFileSystem(paths: readonly string[]): string[] {
  return [...new Map(paths.map((path) => [statSync(path).dev, path])).values()];
}

/** Runs a program that calls `sync`. `succeeded` is false where that is not to be had, and rejects if the disk fails. */
export function runSync(
  program: string,
  args: readonly string[],
): { child: ChildProcess | undefined; succeeded: Promise<boolean> } {
  let child: ChildProcess | undefined;
  const { execFile } = process.getBuiltinModule('node:child_process');
  const succeeded = new Promise<boolean>((resolve, reject) => {
    child = execFile(program, args, { env: { ...process.env, LC_ALL: 'C' } }, (error, _, stderr) => {
      if (!/error syncing/.test(stderr)) return resolve(!error);
      const hint = 'Check the disk and its free space, and run the command again.';
      reject(new StowlineError({ code: 'FILE_SYSTEM', message: stderr.trim(), hint }));
    });
  });
  return { child, succeeded };
}

/** Node has no `syncfs`, so this runs `sync -f`. */
async function syncFileSystemsOf(paths: readonly string[]): Promise<boolean> {
  return process.platform === 'linux' && runSync('sync', ['-f', ...onePerFileSystem(paths)]).succeeded;
}

/** Makes everything beneath these directories durable, with one call per file system where the system has it. */
export async function flushTrees(directories: readonly string[], signal?: AbortSignal): Promise<void> {
  if (directories.length === 0 || (await syncFileSystemsOf(directories))) return;
  // Ctrl-C ends `sync` too, and the slow way is then not worth taking.
  if (signal) await stopIfInterrupted(signal);
  directories.forEach(flushTree);
}

/** Makes renames in these directories, and the modes of these paths, durable. */
export async function flushNames(directories: readonly string[]): Promise<void> {
  if (directories.length <= mostDirectoriesFlushedSingly || !(await syncFileSystemsOf(directories)))
    directories.forEach(flushPath);
}
