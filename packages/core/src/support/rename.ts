// Windows refuses to rename what is open, and virus scanners and indexers open every new file for a moment.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { errorCode, StowlineError } from './error';
import { isWindows, printablePath } from './paths';
import { pause } from './pause';

/** libuv's `UV_FS_O_EXLOCK`: the file is opened with no sharing. */
export const exclusively = 0x10000000;
const patienceMs = 3000;
const mostBusyNamed = 5;

function isRefusal(error: unknown): boolean {
  return isWindows && ['EPERM', 'EBUSY', 'EACCES'].includes(errorCode(error) ?? '');
}

/** On Windows: whether another process has the file open, or runs it. */
export function isInUse(file: fs.PathLike): boolean {
  // A read-only file refuses the first for another reason.
  for (const access of [fs.constants.O_RDWR, fs.constants.O_RDONLY]) {
    try {
      fs.closeSync(fs.openSync(file, access | exclusively));
      return false;
    } catch (error) {
      if (errorCode(error) === 'EBUSY') return true;
    }
  }
  return false;
}

/** Repeats what a sharing violation has refused, for a few seconds. */
export function patiently<Result>(work: () => Result): Result {
  for (let waited = 0, ms = 10; ; waited += ms, ms = Math.min(ms * 2, 250)) {
    try {
      return work();
    } catch (error) {
      if (!isRefusal(error) || waited > patienceMs) throw error;
      pause(ms);
    }
  }
}

function filesAt(path: string): string[] {
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) return fs.readdirSync(path).flatMap((name) => filesAt(join(path, name)));
  return stats?.isFile() ? [path] : [];
}

export function rename(from: string, to: string): void {
  try {
    patiently(() => fs.renameSync(from, to));
  } catch (error) {
    const busy = isRefusal(error) ? [from, to].flatMap(filesAt).filter(isInUse) : [];
    if (busy.length === 0 && !(isWindows && errorCode(error) === 'EBUSY')) throw error;
    const names = (busy.length > 0 ? busy : [from]).slice(0, mostBusyNamed).map(printablePath).join(', ');
    const message = `Another program is using ${names}, and does not let it be moved.`;
    const hint = 'Stop that program, or declare it as an executable so that a run stops it.';
    throw new StowlineError({ code: 'FILE_BUSY', message, hint }, { cause: error });
  }
}

/** Windows cannot rename over a file that is open, running or read-only, but it can move that file `aside`. */
export function renameOver(from: string, to: string, aside: string): void {
  try {
    fs.renameSync(from, to);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    if (fs.lstatSync(to, { throwIfNoEntry: false })) rename(to, `${aside}-${process.pid}`);
    rename(from, to);
  }
}
