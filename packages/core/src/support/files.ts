import * as fs from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { errorCode } from './error';
import { isWindows, plainPath } from './paths';
import { patiently, rename } from './rename';

/** Bytes where it was read from the disk, as what an application wrote need not be UTF-8. */
export type RawPath = string | Buffer;

export function unlessMissing<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

const mayBeMissing = { throwIfNoEntry: false } as const;

export function lstatIfPresent(path: RawPath): fs.Stats | undefined {
  return unlessMissing(() => fs.lstatSync(path, mayBeMissing));
}

export function statIfPresent(path: string): fs.Stats | undefined {
  return unlessMissing(() => fs.statSync(path, mayBeMissing));
}

export function readIfPresent(file: string): Buffer | undefined {
  return unlessMissing(() => fs.readFileSync(file));
}

export function namesIn(directory: string): string[] {
  return unlessMissing(() => fs.readdirSync(directory)) ?? [];
}

/** For a survey of a target: a directory that is missing holds nothing, and one that is closed to us is none of ours. */
export function childrenOf(directory: string): fs.Dirent[] {
  try {
    return fs.readdirSync(directory, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Resolves links in the part of the path that exists. */
export function realPathOf(path: string): string {
  const real = unlessMissing(() => fs.realpathSync.native(path));
  if (real !== undefined || dirname(path) === path) return real ?? path;
  return join(realPathOf(dirname(path)), path.slice(dirname(path).length));
}

/** On Windows `c:\SHOP` is `C:\shop`, and must not count as another installation. Links are not resolved. */
export function spelledPathOf(path: string): string {
  if (!isWindows) return path;
  const plain = plainPath(path);
  const real = realPathOf(plain);
  return real.toLowerCase() === plain.toLowerCase() ? real : plain;
}

/** Makes a file's content, or a directory's names, durable. */
export function flushPath(path: RawPath): void {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(path, isWindows ? 'r+' : 'r');
    fs.fsyncSync(descriptor);
  } catch (error) {
    // Some file systems cannot flush a directory, and a file may be closed to its own owner or, on Windows, in use.
    if (!['EINVAL', 'EISDIR', 'EPERM', 'EACCES', 'ENOTSUP', 'EBUSY'].includes(errorCode(error) ?? '')) throw error;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** Windows flushes only what is open for writing, so a read-only file is opened up for that moment. */
export function flushOnWindows(path: RawPath, { mode }: fs.Stats): void {
  if (!(mode & 0o200)) fs.chmodSync(path, 0o666);
  const descriptor = patiently(() => fs.openSync(path, 'r+'));
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
    if (!(mode & 0o200)) fs.chmodSync(path, mode);
  }
}

/** Writes a file that only its owner can read. */
export function writePrivate(file: string, parts: Iterable<string | Uint8Array>, flush: boolean): void {
  const descriptor = fs.openSync(file, 'w', 0o600);
  try {
    for (const part of parts) fs.writeFileSync(descriptor, part);
    if (flush) fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Like `writePrivate`, but a reader sees the old file or the new one and nothing between. */
export function replacePrivate(file: string, parts: Iterable<string | Uint8Array>, flush: boolean): void {
  const temporary = `${file}.${process.pid}.tmp`;
  try {
    writePrivate(temporary, parts, flush);
    rename(temporary, file);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
  if (flush) flushPath(dirname(file));
}

export function rawChildOf(directory: RawPath, name: Buffer): Buffer {
  return Buffer.concat([Buffer.from(directory), Buffer.from(sep), name]);
}

export function rawNamesIn(directory: RawPath): Buffer[] {
  return fs.readdirSync(directory, 'buffer');
}

/** `rm -rf` that also gets through read-only directories of our own. Links are never followed. */
export function removeTree(path: RawPath): void {
  const stats = lstatIfPresent(path);
  if (!stats) return;
  if (!stats.isDirectory()) {
    fs.unlinkSync(path);
    return;
  }
  if ((stats.mode & 0o700) !== 0o700) fs.chmodSync(path, stats.mode | 0o700);
  for (const child of fs.readdirSync(path, { withFileTypes: true, encoding: 'buffer' })) {
    if (child.isDirectory()) removeTree(rawChildOf(path, child.name));
    else fs.unlinkSync(rawChildOf(path, child.name));
  }
  fs.rmdirSync(path);
}

/** Copies files, links and directories with their modes and times. Sockets and pipes hold no bytes and are left out. */
export function copyTree(from: RawPath, to: RawPath): void {
  const stats = fs.lstatSync(from);
  if (stats.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(from, 'buffer'), to);
  else if (stats.isFile()) {
    fs.copyFileSync(from, to);
    fs.utimesSync(to, stats.atime, stats.mtime);
  } else if (stats.isDirectory()) {
    fs.mkdirSync(to, { mode: 0o700 });
    for (const name of rawNamesIn(from)) copyTree(rawChildOf(from, name), rawChildOf(to, name));
    fs.chmodSync(to, (stats.mode & 0o7777) | 0o700);
  }
}
