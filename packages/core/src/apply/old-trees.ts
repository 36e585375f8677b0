import { basename } from 'node:path';
import { errorMessage } from '../support/error';
import { namesIn, removeTree } from '../support/files';
import { childOf, parentOf } from '../support/paths';
import { linkInProc, namesInProc, processIds, readProc } from '../support/proc';
import type { Reporter } from '../support/reporter';
import { parseTreeName } from '../support/trees';
import type { Rescue } from './rescue';

export interface Tree {
  readonly path: string;
  readonly time: number;
}

/** The trees of an atomic directory, oldest first. */
export function treesOf(directory: string): Tree[] {
  const parent = parentOf(directory);
  return namesIn(parent)
    .flatMap((name) => {
      const tree = parseTreeName(name);
      return tree?.directory === basename(directory) ? { path: childOf(parent, name), time: tree.time } : [];
    })
    .sort((a, b) => a.time - b.time);
}

/** Those that a process works in, runs from, has a file open in or was started with. Only Linux tells. */
export function treesInUse(trees: readonly string[]): Set<string> {
  const used = new Set<string>();
  for (const pid of trees.length > 0 ? processIds() : []) {
    const links = ['cwd', ...namesInProc(`${pid}/fd`).map((name) => `fd/${name}`)];
    const text = [
      ...links.map((name) => linkInProc(`${pid}/${name}`)),
      ...['maps', 'cmdline'].map((name) => readProc(`${pid}/${name}`, 'utf8')),
    ].join('\n');
    for (const tree of trees) if (text.includes(basename(tree))) used.add(tree);
  }
  return used;
}

/** Which trees of a directory a run lets go. */
export interface Retirement {
  /** The atomic directory, or where it is once the steps have moved it. */
  readonly directory: string;
  /** The directory as the index spells it. */
  readonly path: string;
  /** The live tree and the one before it. */
  readonly kept: readonly string[];
  /** The live tree, if the steps take it away. */
  readonly taken?: string;
  /** It is no longer atomic, so no later run looks after its trees. */
  readonly isLast: boolean;
}

/** A program that stayed in a tree may have written there after the switch, and that exists nowhere else. */
export function removeOldTrees(retirement: Retirement, rescue: Rescue, reporter: Reporter): void {
  const { directory, path, kept, taken = '', isLast } = retirement;
  const trees = treesOf(directory);
  const isKept = (tree: Tree): boolean => kept.some((other) => basename(other) === basename(tree.path));
  const old = trees.filter((tree) => !isKept(tree));
  const used = treesInUse(directory === path ? old.map((tree) => tree.path) : []);
  for (const tree of old) {
    const row = trees.indexOf(tree);
    if (used.has(tree.path) && isLast)
      reporter.warn(`${tree.path} stays, as a process still uses it. Delete it once that has ended.`);
    // The name of the next one says since when a tree has been out of service.
    if (used.has(tree.path) || (!isLast && used.has(trees[row - 1]?.path ?? ''))) continue;
    try {
      const since = (trees[row + 1] ?? parseTreeName(basename(taken)))?.time ?? tree.time;
      if (rescue.createdSince(since, tree.path, path))
        reporter.warn(`What a program wrote in an earlier tree of ${path} is kept in ${rescue.directory}.`);
      removeTree(tree.path);
    } catch (error) {
      reporter.warn(`${tree.path} is no longer needed, but cannot be removed yet: ${errorMessage(error)}`);
    }
  }
}
