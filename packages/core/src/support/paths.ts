// Paths have two forms, and this is the one place that converts between them.
import { relative, sep } from 'node:path';

declare const form: unique symbol;

/** With `/` on every system: what patterns match, and what archives, manifests and saved plans hold. */
export type SlashPath = string & { readonly [form]: 'slash' };
/** As the system spells it, and as `node:path` returns it. Any text will do but a `SlashPath`. */
export type NativePath = string & { readonly [form]?: 'native' };

export const isWindows = process.platform === 'win32';

/** Opens the name of a staging folder. */
export const areaPrefix = '.stowline-';

export function toSlashPath(path: NativePath): SlashPath {
  return (isWindows ? path.replaceAll('\\', '/') : path) as SlashPath;
}

export function toNativePath(path: SlashPath): NativePath {
  return (isWindows ? path.replaceAll('/', '\\') : path) as string;
}

/** For a name that never was native, such as an archive's entry. */
export function slashName(name: string): SlashPath {
  return name as SlashPath;
}

export function slashPathFrom(directory: NativePath, path: NativePath): SlashPath {
  return toSlashPath(relative(directory, path));
}

/**
 * One spelling for an absolute path, as the index compares texts. On Windows, `c:\shop` and `\\?\C:\shop` are `C:\shop`.
 * Node adds the `\\?\` again when it calls the system, which lifts the limit of 260 characters.
 */
export function plainPath(path: NativePath): NativePath {
  if (!isWindows) return path;
  return path
    .replace(/^\\\\[?.]\\UNC\\/i, '\\\\')
    .replace(/^\\\\[?.]\\(?=[a-z]:)/i, '')
    .replace(/^[a-z]:/, (drive) => drive.toUpperCase());
}

/** Where the root's own separator is: that of `/`, `C:\` or `\\server\share\`. */
function endOfRoot(path: string): number {
  return isWindows && path.startsWith('\\\\') ? path.indexOf(sep, path.indexOf(sep, 2) + 1) : path.indexOf(sep);
}

/** `dirname` for a normalised absolute path, at a fraction of the cost. The root is its own parent. */
export function parentOf(path: NativePath): string {
  const end = path.lastIndexOf(sep);
  return end === endOfRoot(path) ? path.slice(0, end + 1) : path.slice(0, end);
}

/** `join` for a normalised directory and a normalised relative path with forward slashes. */
export function childOf(directory: NativePath, name: string): string {
  const native = toNativePath(name as SlashPath);
  return directory.endsWith(sep) ? directory + native : directory + sep + native;
}

/** True also for the directory itself. */
export function isWithin(directory: NativePath, path: NativePath): boolean {
  if (!path.startsWith(directory)) return false;
  return path.length === directory.length || path[directory.length] === sep || directory.endsWith(sep);
}

/** A path on one line: quoted as JSON when it holds a control character. */
export function printablePath(path: string): string {
  return /\p{Cc}/u.test(path) ? JSON.stringify(path) : path;
}
