import { parseSkippedLines, type RecordUpdates } from '../state/index-file';
import { isBulk, parseWithoutContents } from '../state/record-columns';
import { type Index, sameEntry } from '../state/records';
import type { RestingSet } from '../state/resting-file';
import { lineBytes } from '../state/state-lines';
import { lstatIfPresent } from '../support/files';
import { isWithin, parentOf } from '../support/paths';
import type { Desired, DesiredTree } from './desired-tree';
import { startsWithAny } from './starts-with-any';

/** What a file set did to the tree while it was listed in full. */
export interface SetTrace {
  readonly key: string;
  readonly directories: Set<string>;
  readonly directoryModes: [string, number][];
  readonly leaves: Desired[];
  /** Picks the entries for these paths from the listings of its zips. */
  pickEntries?(paths: readonly string[]): RestingSet['entries'];
  entries?: RestingSet['entries'];
}

function othersOf(leaves: readonly Desired[]): string[] {
  return leaves.filter((leaf) => !isBulk(leaf)).map(({ path }) => path);
}

/**
 * Most of a large installation is file sets whose sources, options and files are as the last run left them. Such a set
 * rests: its plain files are neither listed nor parsed from the index, and so the planner never sees them. The survey
 * still checks each of them. On any doubt a set wakes, and is then planned like any other.
 */
export class RestingSets {
  private readonly traces = new Map<string, SetTrace>();
  private hasChanged = false;

  /** `index` lacks the bulk records of the tasks in `sets`, and gets them as they wake. */
  constructor(
    private readonly index: Index,
    private readonly sets: Map<string, RestingSet>,
  ) {
    // Were a set to rest while its records are in view, they would pass for obsolete.
    this.wake((_, task) => !index.skippedLines?.has(task));
  }

  holdsFilesIn(directory: string): boolean {
    return [...this.sets.values()].some(({ directories }) => directories.some((path) => isWithin(directory, path)));
  }

  /** The plain files of the sets that reach into one of these directories. They go on resting. */
  *pathsBeneath(tops: readonly string[]): Generator<string> {
    const { stored, skippedLines } = this.index;
    const isNear = startsWithAny(tops);
    for (const [task, { directories }] of this.sets) {
      if (!stored || !directories.some((path) => isNear(path) && tops.some((top) => isWithin(top, path)))) continue;
      for (const line of skippedLines?.get(task) ?? [])
        yield* parseWithoutContents(lineBytes(stored.lines, line)).paths;
    }
  }

  /** Wakes the sets that `test` picks. True if there were any. */
  wake(test: (set: RestingSet, task: string) => boolean): boolean {
    const woken = [...this.sets].filter(([task, set]) => test(set, task));
    for (const [task] of woken) this.wakeTask(task);
    return woken.length > 0;
  }

  /** These sets are not to rest in the next run either. True if any had to be woken. */
  keepAwake(tasks: ReadonlySet<string>): boolean {
    for (const task of tasks) this.traces.delete(task);
    return this.wake((_, task) => tasks.has(task));
  }

  /** Wakes the sets that may own one of these indexed paths. */
  wakeSuspected(suspects: readonly string[]): boolean {
    const parents = new Set(suspects.filter((path) => !this.index.records.has(path)).map(parentOf));
    return parents.size > 0 && this.wake(({ directories }) => directories.some((path) => parents.has(path)));
  }

  /** A file at a desired path that has no record may be a resting set's, under this name or through a link. */
  wakeIfClaimed(tree: DesiredTree): boolean {
    if (this.sets.size === 0) return false;
    for (const path of tree.entries.keys()) {
      if (!this.index.records.has(path) && lstatIfPresent(path)?.isFile()) return this.wake(() => true);
    }
    return false;
  }

  /** The set, if it may go on resting under this key. */
  find(task: string, key: string | undefined): RestingSet | undefined {
    // Its sources may have been built since it was last listed.
    this.traces.delete(task);
    if (this.sets.has(task) && this.sets.get(task)?.key !== key) this.wakeTask(task);
    return this.sets.get(task);
  }

  trace(task: string, key: string): SetTrace {
    const trace = { key, directories: new Set<string>(), directoryModes: [], leaves: [] };
    this.traces.set(task, trace);
    return trace;
  }

  /** Called once it is known which files are bulk. Of the zips' listings, only the entries of the others are kept. */
  dropListings(): void {
    for (const trace of this.traces.values()) {
      const others = trace.pickEntries ? othersOf(trace.leaves) : [];
      if (others.length > 0) trace.entries = trace.pickEntries?.(others);
      trace.pickEntries = undefined;
    }
  }

  /** The sets that can rest once these updates are in the index; `undefined` if they are those that rested before. */
  after(tree: DesiredTree, updates: RecordUpdates, isIndexNew: boolean): Map<string, RestingSet> | undefined {
    const sets = new Map(this.sets);
    for (const [task, { key, directories, directoryModes, leaves, entries }] of this.traces) {
      const isInIndex = (leaf: Desired): boolean => {
        const record =
          updates.get(leaf.path) ?? (updates.has(leaf.path) ? undefined : this.index.records.get(leaf.path));
        return record?.task === task && isBulk(record) && record.origin === leaf.origin && sameEntry(record, leaf);
      };
      const bulk = leaves.filter(isBulk);
      if (bulk.length === 0 || leaves.some(({ path }) => tree.isContested(path)) || !bulk.every(isInIndex)) continue;
      const others = othersOf(leaves);
      // Planning may have taken a file out of the bulk since its entries were picked.
      const isPicked = Object.values(entries ?? {}).flat().length === others.length;
      sets.set(task, {
        key,
        directories: [...directories],
        directoryModes,
        others,
        entries: isPicked ? entries : undefined,
      });
    }
    const isNew = isIndexNew ? sets.size > 0 : this.hasChanged || sets.size > this.sets.size;
    return isNew ? sets : undefined;
  }

  private wakeTask(task: string): void {
    this.sets.delete(task);
    this.hasChanged = true;
    parseSkippedLines(this.index, task);
  }
}
