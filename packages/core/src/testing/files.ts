import { chmodSync, mkdirSync, readFileSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { lstatIfPresent, namesIn, removeTree } from '../support/files';
import { formatMode } from '../support/modes';

/** `null` deletes the path. */
export type FileSpec =
  | string
  | Uint8Array
  | {
      /** Default: none. */
      readonly content?: string | Uint8Array;
      /** Such as `0o755`. */
      readonly mode?: number;
      /** Makes a symbolic link to this. */
      readonly link?: string;
    }
  | null;

/** By relative path. One that ends in `/` is a directory. */
export type Files = Readonly<Record<string, FileSpec>>;

function makeDirectories(directory: string): void {
  if (lstatIfPresent(directory)) return;
  makeDirectories(dirname(directory));
  mkdirSync(directory);
  chmodSync(directory, 0o755);
}

function writeOne(
  path: string,
  isDirectory: boolean,
  { content, mode, link }: Exclude<FileSpec, string | Uint8Array | null>,
): void {
  if (link !== undefined) removeTree(path);
  const isNew = !lstatIfPresent(path);
  makeDirectories(isDirectory ? path : dirname(path));
  if (link !== undefined) {
    symlinkSync(link, path);
    return;
  }
  if (!isDirectory && (isNew || content !== undefined)) writeFileSync(path, content ?? '');
  if (mode !== undefined || isNew) chmodSync(path, mode ?? (isDirectory ? 0o755 : 0o644));
}

/** An existing file is edited in place, as an operator would. Modes do not depend on the umask. */
export function writeFiles(root: string, files: Files): void {
  for (const [name, spec] of Object.entries(files)) {
    const path = join(root, name.replace(/\/$/, ''));
    if (spec === null) removeTree(path);
    else
      writeOne(
        path,
        name.endsWith('/'),
        typeof spec === 'string' || ArrayBuffer.isView(spec) ? { content: spec } : spec,
      );
  }
}

export function readTree(root: string, withModes: boolean): Record<string, string> {
  const tree: Record<string, string> = {};
  const walk = (directory: string, prefix: string): void => {
    for (const child of namesIn(directory).sort()) {
      const path = join(directory, child);
      const stats = lstatIfPresent(path);
      const mode = withModes && stats ? formatMode(stats.mode & 0o7777) : undefined;
      if (stats?.isSymbolicLink()) tree[prefix + child] = `-> ${readlinkSync(path)}`;
      else if (stats?.isDirectory()) {
        if (mode || namesIn(path).length === 0) tree[`${prefix}${child}/`] = mode ?? '';
        walk(path, `${prefix}${child}/`);
      } else if (stats?.isFile()) tree[prefix + child] = (mode ? `${mode} ` : '') + readFileSync(path, 'utf8');
    }
  };
  walk(root, '');
  return tree;
}
