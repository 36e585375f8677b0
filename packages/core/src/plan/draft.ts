import type { RecordUpdates } from '../state/index-file';
import { type Entry, Flag, type IndexRecord, type PlannedRecord, sameEntry } from '../state/records';
import type { Problem } from '../support/error';
import { describeOwner, sameOwner } from '../support/owners';
import { childOf, parentOf } from '../support/paths';
import { noStamp } from '../support/stamp';
import { type Desired, newDesired } from '../tasks/desired-tree';
import type { Actual } from './disk';
import type { Notice, PathChange, PlanInput } from './plan';

type Meaning = Entry & { readonly flags?: number };

/** Two records say the same about a path, whatever their stamps. */
export function sameMeaning(a: Meaning | undefined, b: Meaning | undefined): boolean {
  if (!a || !b) return a === b;
  const isSwitched = ((a.flags ?? 0) ^ (b.flags ?? 0)) & Flag.atomic;
  return (
    a.type === b.type && a.content === b.content && a.mode === b.mode && sameOwner(a.owner, b.owner) && !isSwitched
  );
}

function recordOf(desired: Desired, flags: number): PlannedRecord | undefined {
  const { type, content, mode, owner, origin, indexAs } = desired;
  if (indexAs !== undefined) return indexAs ? { ...indexAs, stamp: noStamp } : undefined;
  return {
    type,
    content,
    mode,
    task: desired.claimant.task,
    stamp: noStamp,
    origin,
    flags: desired.flags | flags,
    owner,
  };
}

/** A plan in the making, with the few things that can be done to a path. */
export class Draft {
  readonly changes: PathChange[] = [];
  readonly records: RecordUpdates = new Map();
  readonly notices: Notice[] = [];
  readonly problems: Problem[] = [];
  readonly left = new Map<string, { actual: Actual; desired: Desired }>();
  /** Paths that will be removed. */
  readonly gone = new Set<string>();
  /** Paths that must outlive this run although nothing desires them. */
  readonly spared = new Set<string>();
  /** Directories in which a file is created that no task desires. */
  readonly occupied = new Set<string>();

  /** The directories that are or should be atomic. */
  readonly atomic = new Set<string>();
  setsOwners = false;

  constructor(readonly input: PlanInput) {}

  /** The path is already right, and at most its record changes. */
  accept(desired: Desired, actual: Actual, record: IndexRecord | undefined): void {
    const created = record?.type === 'directory' ? record.flags & Flag.created : 0;
    const stamp = actual.isRecent ? noStamp : actual.stamp;
    const isCurrent =
      record !== undefined &&
      desired.indexAs === undefined &&
      record.stamp === stamp &&
      record.origin === desired.origin &&
      record.task === desired.claimant.task &&
      record.flags === (desired.flags | created) &&
      sameMeaning(record, desired);
    if (isCurrent) return;
    const next = recordOf(desired, created);
    if (next && sameEntry(actual, next)) next.stamp = stamp;
    if (next || record) this.records.set(desired.path, next);
    if (record && desired.type !== 'directory' && !sameEntry(actual, record))
      this.left.set(desired.path, { actual, desired });
  }

  /** A new file with nothing special about it is its own record, which spares a large install a sixth of its memory. */
  create(desired: Desired): void {
    const { path, type, owner, indexAs, claimant } = desired;
    if (type !== 'file' || owner || indexAs !== undefined) {
      this.write(desired, undefined);
      return;
    }
    const { task } = claimant;
    desired.task = task;
    desired.stamp = noStamp;
    this.changes.push({ action: 'create', path, task, type, before: undefined, after: desired, record: desired });
    this.records.set(path, desired);
  }

  /** Puts `written` at the path, and indexes the path as `desired`. They differ for a merged file. */
  write(desired: Desired, before: Actual | undefined, saves = false, written: Desired = desired): void {
    const record = recordOf(desired, desired.type === 'directory' ? Flag.created : 0);
    const { path, type } = desired;
    this.changes.push({
      action: before ? 'update' : 'create',
      path,
      task: desired.claimant.task,
      type,
      before,
      after: written,
      record,
      saves,
      owner: this.ownerShown(written),
      layout: desired.flags & Flag.atomic ? 'atomic' : undefined,
    });
    this.records.set(path, record);
  }

  changeMode(desired: Desired, before: Actual, created: number): void {
    const record = recordOf(desired, created);
    const { path, type } = desired;
    const isAtomic = (desired.flags & Flag.atomic) !== 0;
    this.changes.push({
      action: 'update',
      path,
      task: desired.claimant.task,
      type,
      before,
      after: desired,
      record,
      modeOnly: true,
      owner: this.ownerShown(desired),
      layout: isAtomic === (before.tree !== undefined) ? undefined : isAtomic ? 'atomic' : 'plain',
    });
    this.records.set(path, record);
  }

  remove(path: string, task: string, before: Actual, saves = false): void {
    const type = before.type === 'other' ? 'file' : before.type;
    this.changes.push({ action: 'remove', path, task, type, before, after: undefined, saves });
    this.gone.add(path);
  }

  /** Copies a file or link to the first free name with this suffix, and returns that name. */
  backUp(path: string, task: string, actual: Actual, suffix: string, stem = path): string {
    const { disk, desired, records } = this.input;
    const isTaken = (name: string): boolean => disk.at(name) !== undefined || desired.has(name);
    let name = stem + suffix;
    for (let counter = 1; isTaken(name); counter++) name = stem + suffix + counter;
    // A secret that somebody laid open must not stay so in a copy that nothing looks after.
    const mode = (records.get(path)?.flags ?? 0) & Flag.secret ? actual.mode & ~0o007 : actual.mode;
    const copy = newDesired(name, undefined, actual.type === 'link' ? 'link' : 'file', mode, {
      task,
      running: true,
    });
    copy.content = actual.content;
    copy.former = { file: path };
    copy.source = { file: path, size: actual.size ?? 0 };
    this.changes.push({
      action: 'create',
      path: name,
      task,
      type: copy.type,
      before: undefined,
      after: copy,
      isBackup: true,
    });
    this.occupied.add(parentOf(name));
    return name;
  }

  /** Whether nothing will be left in a directory. */
  willBeEmpty(directory: string): boolean {
    const { disk } = this.input;
    if (this.occupied.has(directory) || disk.isMountPoint(directory)) return false;
    return disk.namesIn(directory, { isLastLook: true }).every((name) => this.gone.has(childOf(directory, name)));
  }

  private ownerShown({ owner }: Desired): string | undefined {
    if (!owner) return undefined;
    this.setsOwners = true;
    return describeOwner(owner);
  }
}
