import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { readIfPresent, realPathOf } from './files';
import { parentOf } from './paths';

let mountTable: { paths: Set<string>; names: Set<string> } | null | undefined;

function readMountTable(): typeof mountTable {
  const text = readIfPresent('/proc/self/mountinfo')?.toString();
  if (text === undefined) return null;
  const unescaped = (path: string): string =>
    path.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8)));
  const paths = text.split('\n').map((line) => unescaped(line.split(' ')[4] ?? ''));
  return { paths: new Set(paths), names: new Set(paths.map((path) => basename(path))) };
}

/** Linux's table also knows bind mounts, which share their device number with the parent and still stop a rename. */
export function isMountPoint(directory: string): boolean {
  if (mountTable === undefined) mountTable = readMountTable();
  if (!mountTable) return statSync(directory).dev !== statSync(parentOf(directory)).dev;
  return mountTable.names.has(basename(directory)) && mountTable.paths.has(realPathOf(directory));
}
