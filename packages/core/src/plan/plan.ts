import type { Modification } from '../api/modification';
import type { Notice } from '../api/results';
import type { Change } from '../api/tasks';
import type { RecordUpdates } from '../state/index-file';
import type { Index, IndexRecord, PlannedRecord } from '../state/records';
import type { Problem } from '../support/error';
import type { Desired } from '../tasks/desired-tree';
import type { Actual, Disk } from './disk';

export type { Notice };

export interface PathChange extends Change {
  readonly before: Actual | undefined;
  readonly after: Desired | undefined;
  /** The record that staging completes with the hash and the stamp. */
  readonly record?: PlannedRecord;
  /** The content stays: only the mode, the owner, or whether a directory is atomic changes. */
  readonly modeOnly?: boolean;
  /** What it displaces exists nowhere else: a local edit or an unknown file. */
  readonly saves?: boolean;
  /** A copy made for the operator. It is not ours, and a rollback leaves it. */
  readonly isBackup?: boolean;
  /** The same path in another case, which comes as this one goes, or goes as this one comes. */
  readonly respelled?: string;
}

/** A directory that changes whole. `nothing` stands for anything but a directory. */
export interface Switch {
  readonly path: string;
  readonly from: 'nothing' | 'plain' | 'atomic';
  readonly to: 'nothing' | 'plain' | 'atomic';
  /** Where its link leads now. */
  readonly tree?: string;
}

/** Plain data: `deploy plan` prints it, and apply carries it out. */
export interface Plan {
  /** A directory comes before what is created in it. */
  readonly changes: readonly PathChange[];
  readonly switches?: readonly Switch[];
  readonly records: RecordUpdates;
  readonly notices: readonly Notice[];
  /** The files and links that stay as they are though they differ from their records, with what is there. */
  readonly left: ReadonlyMap<string, { readonly actual: Actual; readonly desired: Desired }>;
}

/** A path that goes to its handler. */
export interface Conflict {
  readonly path: string;
  readonly kind: Modification['kind'];
  readonly actual: Actual | undefined;
  readonly desired: Desired | undefined;
  /** The hash of the version that the operator started from. */
  readonly base: string | undefined;
}

/** `stem` is the path that a side file's ending is added to, where that is not the file's own. */
export type Outcome =
  | { readonly action: 'overwrite' | 'keep' }
  | { readonly action: 'backup'; readonly suffix: string; readonly stem?: string }
  | { readonly action: 'write'; readonly bytes: Uint8Array }
  | { readonly action: 'conflict'; readonly conflicts: readonly string[]; readonly stem?: string }
  | { readonly action: 'refuse'; readonly problem: Problem };

export interface PlanInput {
  readonly desired: ReadonlyMap<string, Desired>;
  readonly records: Index['records'];
  readonly disk: Disk;
  /** For an indexed path that nothing desires: has its task run, or ceased to exist? */
  isObsolete(path: string, record: IndexRecord): boolean;
  /** For a path that nothing desires: is it the application's, to be left where it is? */
  isKept?(path: string): boolean;
  decide(conflict: Conflict): Promise<Outcome>;
  /** The stem of a path's side files when they go to the state. */
  asideOf?(path: string): string;
  readonly purgeUnknownFiles: boolean;
}
