import { sep } from 'node:path';

/** Opens the name of a staging folder. */
export const areaPrefix = '.stowline-';

/** `dirname` for a normalised absolute path, at a fraction of the cost. The root is its own parent. */
export function parentOf(path: string): string {
  const end = path.lastIndexOf(sep);
  return end === path.indexOf(sep) ? path.slice(0, end + 1) : path.slice(0, end);
}

/** `join` for a normalised directory and a normalised relative path with forward slashes. */
export function childOf(directory: string, name: string): string {
  const native = sep === '/' ? name : name.replaceAll('/', sep);
  return directory.endsWith(sep) ? directory + native : directory + sep + native;
}

/** True also for the directory itself. */
export function isWithin(directory: string, path: string): boolean {
  if (!path.startsWith(directory)) return false;
  return path.length === directory.length || path[directory.length] === sep || directory.endsWith(sep);
}

/** A path on one line: quoted as JSON when it holds a control character. */
export function printablePath(path: string): string {
  return /\p{Cc}/u.test(path) ? JSON.stringify(path) : path;
}
