import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { PathChange } from '../plan/plan';
import { setGroupId } from '../support/modes';
import { parentOf } from '../support/paths';
import type { Arrival, CommitStep, DirectoryMode } from './journal';
import { isWritable, StagingAreas } from './staging-areas';

/** Something new, and where it is built. */
export interface Staged {
  readonly path: string;
  readonly change: PathChange;
  /** Where the first `length` characters of the path are staged. The files of a directory share it. */
  readonly within: string;
  readonly length: number;
  /** The step that moves it, unless it is inside a directory that moves whole. */
  readonly step: Arrival | undefined;
}

export function stagedPathOf({ path, within, length }: Staged): string {
  return within + path.slice(length);
}

export interface Layout {
  readonly areas: readonly string[];
  readonly directories: readonly DirectoryMode[];
  readonly steps: readonly CommitStep[];
  /** A directory comes before what is in it. */
  readonly staged: readonly Staged[];
  /** The changes that a step makes directly, as opposed to those inside a directory that moves whole. */
  readonly direct: readonly PathChange[];
}

/** The read-only directories that the steps must write in, and those whose mode changes. */
function directoryModes(
  changes: readonly PathChange[],
  direct: readonly PathChange[],
  areas: readonly string[],
): DirectoryMode[] {
  const modes = new Map<string, DirectoryMode>();
  for (const path of new Set(
    [...direct.filter(({ modeOnly }) => !modeOnly).map(({ path }) => path), ...areas].map(parentOf),
  )) {
    if (isWritable(path)) continue;
    const { mode, uid } = statSync(path);
    if (uid === process.getuid?.()) modes.set(path, { path, before: mode & 0o7777, after: mode & 0o7777 });
  }
  const isClosed = (mode: number): boolean => (mode & 0o700) !== 0o700;
  // Renaming a directory rewrites its `..`, which needs write access to it.
  for (const { path, before } of direct)
    if (before?.type === 'directory' && isClosed(before.mode)) modes.set(path, { path, before: before.mode });
  for (const { path, before, after, modeOnly } of changes) {
    if (after?.type !== 'directory') continue;
    if (modeOnly && before)
      modes.set(path, { path, before: before.mode, after: after.mode | (before.mode & setGroupId) });
    else if (isClosed(after.mode)) modes.set(path, { path, after: after.mode });
  }
  return [...modes.values()].sort((a, b) => a.path.length - b.path.length);
}

/** Turns a plan into few renames: a new directory is staged whole and an obsolete one is moved away whole. */
export function layOut(changes: readonly PathChange[], targets: readonly string[]): Layout {
  const areas = new StagingAreas(targets, randomBytes(4).toString('hex'));
  const taken = new Set<string>();
  for (const { path, before, modeOnly } of changes) if (before?.type === 'directory' && !modeOnly) taken.add(path);
  const stagedDirectories = new Map<string, string>();
  const takes: CommitStep[] = [];
  const steps: CommitStep[] = [];
  const staged: Staged[] = [];
  const direct: PathChange[] = [];

  for (const change of changes) {
    const { path, before, after } = change;
    const parent = after?.parent?.path ?? parentOf(path);
    if (change.modeOnly && before && after) {
      if (after.type === 'file') steps.push({ op: 'chmod', path, before: before.mode, after: after.mode });
      direct.push(change);
      continue;
    }
    if (!after && taken.has(parent)) continue;
    let location = stagedDirectories.get(parent);
    const length = location ? parent.length : path.length;
    let step: (CommitStep & Arrival) | undefined;
    if (!location) {
      const area = areas.for(parent);
      const slot = join(area, 'old', String(direct.length));
      location = join(area, 'new', String(direct.length));
      direct.push(change);
      if (before && after && before.type !== 'directory' && after.type !== 'directory')
        step = { op: 'replace', path, slot, staged: location, content: undefined };
      else {
        if (before) takes.push({ op: 'take', path, slot });
        if (after) step = { op: 'place', path, staged: location, content: undefined };
      }
      if (step) steps.push(step);
    }
    if (!after) continue;
    const item = { path, change, within: location, length, step };
    staged.push(item);
    if (after.type === 'directory') stagedDirectories.set(path, stagedPathOf(item));
  }
  return {
    areas: areas.all,
    directories: directoryModes(changes, direct, areas.all),
    steps: [...takes, ...steps],
    staged,
    direct,
  };
}
