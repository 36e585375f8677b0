import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { realPathOf } from './files';
import { childOf, isWithin, parentOf } from './paths';
import { readProc } from './proc';

let mountTable: { paths: Set<string>; names: Set<string> } | null | undefined;

/** A path as a line of `mountinfo` has it. */
export function unescaped(path: string): string {
  return path.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8)));
}

function readMountTable(): typeof mountTable {
  const text = readProc('self/mountinfo', 'utf8');
  if (text === '') return null;
  const paths = text.split('\n').map((line) => unescaped(line.split(' ')[4] ?? ''));
  return { paths: new Set(paths), names: new Set(paths.map((path) => basename(path))) };
}

/** The table is read once a run, as a program that drives many runs lives through many mounts. */
export function forgetMounts(): void {
  mountTable = undefined;
}

/** Only Linux can mount a single file, as containers do with their config. */
export function isMountedFile(file: string): boolean {
  if (mountTable === undefined) mountTable = readMountTable();
  if (!mountTable?.names.has(basename(file))) return false;
  return mountTable.paths.has(childOf(realPathOf(parentOf(file)), basename(file)));
}

/** Linux's table also knows bind mounts, which share their device number with the parent and still stop a rename. */
export function isMountPoint(directory: string): boolean {
  if (mountTable === undefined) mountTable = readMountTable();
  if (!mountTable) return statSync(directory).dev !== statSync(parentOf(directory)).dev;
  return mountTable.names.has(basename(directory)) && mountTable.paths.has(realPathOf(directory));
}

/** A mount point at or beneath a directory. Without Linux's table, only the directory itself is looked at. */
export function mountWithin(directory: string): string | undefined {
  if (isMountPoint(directory)) return directory;
  const real = realPathOf(directory);
  const found = [...(mountTable?.paths ?? [])].find((path) => isWithin(real, path));
  return found && directory + found.slice(real.length);
}
