import { accessSync, constants, readdirSync, readlinkSync, type Stats } from 'node:fs';
import type { EntryType } from '../state/records';
import { errorCode } from '../support/error';
import { lstatIfPresent, statIfPresent } from '../support/files';
import { joinOwners, type Owner, ownerOf } from '../support/owners';
import { areaPrefix, childOf, isWithin, parentOf } from '../support/paths';
import { treeBehind } from '../support/trees';
import type { ContentSource } from '../workers/content-source';
import type { PathChange } from './plan';

/** A path as it will be once a plan is applied. */
export interface PreviewEntry {
  readonly path: string;
  readonly type: EntryType;
  readonly mode: number;
  readonly owner?: Owner;
  readonly source?: ContentSource;
  readonly linkTarget?: string;
}

export interface PreviewScope {
  readonly roots: readonly string[];
  /** Such a file is left out, and such a directory stays empty. */
  isExcluded(path: string): boolean;
  onUnreadable(path: string): void;
}

function childrenByParent(paths: Iterable<string>): Map<string, Set<string>> {
  const children = new Map<string, Set<string>>();
  for (let path of paths) {
    for (let parent = parentOf(path); parent !== path; [path, parent] = [parent, parentOf(parent)]) {
      const known = children.get(parent);
      children.set(parent, (known ?? new Set<string>()).add(path));
      if (known) break;
    }
  }
  return children;
}

function typeOf(stats: Stats | undefined): EntryType | undefined {
  if (stats?.isDirectory()) return 'directory';
  return stats?.isSymbolicLink() ? 'link' : stats?.isFile() ? 'file' : undefined;
}

/** What is beneath the roots, known or not, with the changes laid over it. A directory comes before what is in it. */
export function previewEntries(changes: readonly PathChange[], scope: PreviewScope): PreviewEntry[] {
  const { roots, isExcluded } = scope;
  const planned = new Map<string, PathChange>();
  // A path that changes its type is removed and created.
  for (const change of changes) if (change.after || !planned.has(change.path)) planned.set(change.path, change);
  const changing = childrenByParent(planned.keys());
  const entries: PreviewEntry[] = [];

  /** A link that the run writes through must become a directory, or the preview would be written to the real one. */
  const lookAt = (path: string): Stats | undefined => {
    const stats = lstatIfPresent(path);
    if (!stats?.isSymbolicLink()) return stats;
    const isOwnTree = treeBehind(path) !== undefined;
    const isDirectory = isOwnTree || (!planned.has(path) && (roots.includes(path) || changing.has(path)));
    return isDirectory ? statIfPresent(path) : stats;
  };

  const add = (path: string, mayExist: boolean): void => {
    const change = planned.get(path);
    if (change && !change.after) return;
    const found = mayExist ? lookAt(path) : undefined;
    const wanted = change?.after;
    const type = wanted?.type ?? typeOf(found) ?? (changing.has(path) ? 'directory' : undefined);
    if (!type || (type !== 'directory' && isExcluded(path))) return;
    const mode = wanted?.mode ?? (found?.mode ?? 0o755) & 0o7777;
    const entry = { path, type, mode, owner: joinOwners(wanted?.owner, found && ownerOf(found)) };
    if (type === 'link') {
      entries.push({ ...entry, linkTarget: wanted?.content ?? readlinkSync(path) });
    } else if (type === 'file') {
      const shipped = change?.modeOnly ? undefined : wanted?.source;
      if (!shipped) accessSync(path, constants.R_OK);
      entries.push({ ...entry, source: shipped ?? { file: path, size: found?.size ?? 0 } });
    } else {
      entries.push(entry);
      if (!isExcluded(path)) addChildren(path, found?.isDirectory() ?? false);
    }
  };

  const addChildren = (directory: string, exists: boolean): void => {
    const names = exists ? readdirSync(directory).filter((name) => !name.startsWith(areaPrefix)) : [];
    for (const path of new Set([
      ...names.map((name) => childOf(directory, name)),
      ...(changing.get(directory) ?? []),
    ])) {
      try {
        add(path, exists);
      } catch (error) {
        if (errorCode(error) === 'EACCES') scope.onUnreadable(path);
        else if (errorCode(error) !== 'ENOENT') throw error;
      }
    }
  };

  for (const root of roots) if (!roots.some((other) => other !== root && isWithin(other, root))) add(root, true);
  return entries;
}
