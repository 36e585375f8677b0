import { basename, dirname, join, parse, relative, sep } from 'node:path';
import { isWithin } from '../support/paths';
import type { StateLocation } from './index-file';

/** The new version of a file whose merge failed gets this ending. */
export const conflictSuffix = '.stowline-new';

const elsewhere = '_elsewhere';
/** `include conf.d/*`, cron and run-parts would take a backup in these for one more file to load. */
const loadedFolder = /\.d$|^cron\.|-enabled$/i;

export function isInLoadedFolder(path: string): boolean {
  return loadedFolder.test(basename(dirname(path)));
}

export function asideDirectory({ stateDirectory }: StateLocation): string {
  return join(stateDirectory, 'aside');
}

/** The path in the state that a side file's ending is added to. It moves with the installation. */
export function asidePathOf(location: StateLocation, path: string): string {
  const { installationDirectory } = location;
  if (isWithin(installationDirectory, path))
    return join(asideDirectory(location), relative(installationDirectory, path));
  const { root } = parse(path);
  return join(asideDirectory(location), elsewhere, encodeURIComponent(root.slice(0, -1)), path.slice(root.length));
}

/** The file whose conflict this is the new version of; `undefined` for any other path. */
export function conflictedFileOf(location: StateLocation, side: string): string | undefined {
  if (!side.endsWith(conflictSuffix)) return undefined;
  const stem = side.slice(0, -conflictSuffix.length);
  if (!isWithin(asideDirectory(location), stem)) return stem;
  const [first = '', ...rest] = relative(asideDirectory(location), stem).split(sep);
  if (first !== elsewhere) return join(location.installationDirectory, first, ...rest);
  return sep === '/' ? join('/', ...rest) : join(decodeURIComponent(rest[0] ?? '') + sep, ...rest.slice(1));
}
