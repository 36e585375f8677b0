import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { PathChange, Plan } from '../plan/plan';
import { setGroupId } from '../support/modes';
import { hasOwner, partsOf } from '../support/owners';
import { parentOf } from '../support/paths';
import type { Arrival, CommitStep, DirectoryMode } from './journal';
import { SwitchLayout } from './lay-out-switches';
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
  /** The directories that exist and get something new, each with the area that it is staged in. */
  readonly homes: ReadonlyMap<string, string>;
  readonly switches: SwitchLayout | undefined;
}

/** The read-only directories that the steps must write in, and those whose mode changes. */
function directoryModes(
  changes: readonly PathChange[],
  direct: readonly PathChange[],
  areas: readonly string[],
  switches: SwitchLayout | undefined,
): DirectoryMode[] {
  const modes = new Map<string, DirectoryMode>();
  const trees = switches?.trees ?? [];
  for (const path of new Set(
    [
      ...direct.filter(({ modeOnly }) => !modeOnly).map(({ path }) => path),
      ...areas,
      ...trees.map(({ path }) => path),
    ].map(parentOf),
  )) {
    if (isWritable(path)) continue;
    const { mode, uid } = statSync(path);
    if (uid === process.getuid?.()) modes.set(path, { path, before: mode & 0o7777, after: mode & 0o7777 });
  }
  const isClosed = (mode: number): boolean => (mode & 0o700) !== 0o700;
  // Renaming a directory rewrites its `..`, which needs write access to it.
  for (const { path, before } of direct)
    if (before?.type === 'directory' && isClosed(before.mode)) modes.set(path, { path, before: before.mode });
  for (const { path, from, retired, changes: own } of trees) {
    const mode = statSync(path).mode & 0o7777;
    if (isClosed(mode) && !own.has(path)) modes.set(path, { path, after: mode });
    if (isClosed(mode) && from !== path && from !== retired) modes.set(from, { path: from, before: mode });
  }
  for (const { path, before, after, modeOnly, respelled } of changes) {
    if (after?.type !== 'directory') continue;
    if (modeOnly && before && !trees.some((tree) => tree.changes.has(path)))
      modes.set(path, { path, before: before.mode, after: after.mode | (before.mode & setGroupId) });
    else if (isClosed(after.mode) || respelled) modes.set(path, { path, after: after.mode });
  }
  return [...modes.values()].sort((a, b) => a.path.length - b.path.length);
}

/** For a path that stays where it is. A directory's mode is set apart from the steps. */
function stepInPlace({ path, before, after }: PathChange): CommitStep | undefined {
  if (!before || !after) return undefined;
  const owners =
    after.owner && !hasOwner(before.owner, after.owner)
      ? { before: partsOf(before.owner, after.owner), after: after.owner }
      : undefined;
  if (after.type === 'file') return { op: 'chmod', path, before: before.mode, after: after.mode, owners };
  return owners && { op: 'chown', path: before.elsewhere ?? path, owners };
}

/** Turns a plan into few renames: a new directory is staged whole and an obsolete one is moved away whole. */
export function layOut(plan: Plan, targets: readonly string[], keepsTrees: boolean): Layout {
  const { changes } = plan;
  const areas = new StagingAreas(targets, randomBytes(4).toString('hex'));
  const switches = plan.switches?.length ? new SwitchLayout(plan.switches, areas, keepsTrees) : undefined;
  const homes = new Map<string, string>();
  const taken = new Set<string>();
  for (const { path, before, modeOnly, respelled } of changes)
    if (before?.type === 'directory' && !modeOnly && !respelled) taken.add(path);
  const stagedDirectories = new Map<string, string>();
  const takes: CommitStep[] = [];
  const steps: CommitStep[] = [];
  const staged: Staged[] = [];
  const direct: PathChange[] = [];

  for (const change of changes) {
    const { path, before, after } = change;
    const parent = after?.parent?.path ?? parentOf(path);
    if (switches?.absorb(change, staged)) continue;
    if (change.respelled && change.type === 'directory') {
      const via = join(areas.for(parent), 'new', `respelled-${steps.length}`);
      if (after) steps.push({ op: 'respell', path, from: change.respelled, via });
      continue;
    }
    if (change.modeOnly && before && after) {
      const step = stepInPlace(change);
      if (step) steps.push(step);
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
      if (after) homes.set(parent, area);
      if (before && after && before.type !== 'directory' && after.type !== 'directory')
        step = { op: 'replace', path, slot, staged: location, content: undefined };
      else {
        if (before) takes.push(...(switches?.stepsToTake(path, slot) ?? [{ op: 'take', path, slot }]));
        if (after) step = { op: 'place', path, staged: location, content: undefined };
      }
    }
    if (!after) continue;
    let item: Staged = { path, change, within: location, length, step };
    if (switches && after.type === 'directory') item = switches.treeOfNew(item, stagedPathOf(item), steps);
    if (step) steps.push(step);
    staged.push(item);
    if (after.type === 'directory') stagedDirectories.set(path, stagedPathOf(item));
  }
  return {
    areas: areas.all,
    directories: directoryModes(changes, direct, areas.all, switches),
    steps: [...takes, ...steps, ...(switches?.steps ?? [])],
    homes,
    switches,
    staged,
    direct,
  };
}
