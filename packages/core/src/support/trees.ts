import { readlinkSync } from 'node:fs';
import { basename, sep } from 'node:path';
import { lstatIfPresent } from './files';
import { areaPrefix, childOf, parentOf } from './paths';

// An atomic directory is a link to a tree beside it. At the same depth, relative links lead where they did.

const treePrefix = `${areaPrefix}tree-`;
const treeName = /^\.stowline-tree-(.+)-([0-9a-z]{9})$/s;

/** The time is in the name, so that no path ever means two trees to a program that caches by path. */
export function treeFor(directory: string, time: number): string {
  return childOf(parentOf(directory), `${treePrefix}${basename(directory)}-${time.toString(36).padStart(9, '0')}`);
}

/** The name of the directory that a tree is for, and when it was begun. `undefined` for any other name. */
export function parseTreeName(name: string): { directory: string; time: number } | undefined {
  const [, directory, time] = (name.startsWith(treePrefix) && treeName.exec(name)) || [];
  return directory && time ? { directory, time: Number.parseInt(time, 36) } : undefined;
}

/** The tree that a link stands for, if it is an atomic directory. */
export function treeBehind(link: string, target = readlinkSync(link)): string | undefined {
  if (parseTreeName(target)?.directory !== basename(link)) return undefined;
  const tree = childOf(parentOf(link), target);
  return lstatIfPresent(tree)?.isDirectory() ? tree : undefined;
}

/** A real path as the index spells it: through the links of atomic directories. */
export function withoutTrees(path: string): string {
  if (!path.includes(treePrefix)) return path;
  return path
    .split(sep)
    .map((name) => parseTreeName(name)?.directory ?? name)
    .join(sep);
}
