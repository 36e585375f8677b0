import type { Modification } from './modification';
import type { ModuleId } from './modules';
import type { Step } from './steps';
import type { Change } from './tasks';

/** What became of a path that was not as the last run left it. */
export interface Notice {
  readonly path: string;
  readonly kind: Modification['kind'] | 'unknown';
  readonly outcome: 'overwritten' | 'removed' | 'restored' | 'kept' | 'backed-up' | 'merged' | 'conflict';
  /** The backup, or the new version beside a conflict. */
  readonly other?: string;
  /** The keys or lines in conflict. */
  readonly conflicts?: readonly string[];
}

/** A module that comes, goes or changes its revision. */
export interface ModuleChange {
  readonly module: string;
  readonly from?: string;
  readonly to?: string;
}

/** A run that was cut short while it changed files. */
export interface InterruptedRun {
  readonly command: string;
  readonly time: string;
  /** What recovery does with it. */
  readonly outcome: 'finished' | 'undone';
  /** Holds what others wrote in the paths that were undone. */
  readonly rescued?: string;
}

/** What an installation is, or is to become. */
export interface Identity {
  readonly environment?: string;
  readonly hostType?: string;
}

/** Why a run was made. */
export interface RunNote {
  /** What `--message` said. */
  readonly message?: string;
  /** The SHA-256 of the saved plan that it applied. */
  readonly plan?: string;
}

/** A run as the history lists it. */
export interface RunEntry extends Identity, RunNote {
  readonly id: number;
  /** ISO 8601. */
  readonly time: string;
  readonly user: string;
  readonly host: string;
  /** `revert` is the rollback that follows a failed check. */
  readonly command: 'deploy' | 'undeploy' | 'rollback' | 'revert' | 'restore' | 'adopt';
  /**
   * `unfinished`: it is still running, or was killed or stopped after its files had changed. `failed`: what it had
   * changed by then is still in place. `reverted`: it failed, and was rolled back.
   */
  readonly outcome: 'passed' | 'unfinished' | 'failed' | 'reverted';
  /** Why it did not pass. It stays when a later run passes the steps that were left. */
  readonly error?: { readonly code: string; readonly message: string; readonly step?: string };
  /** The target is as it found it: it never got to the files, or all of it was undone. The way back passes it by. */
  readonly isVoid?: boolean;
  /** Set when the entry stands for several failures in a row. */
  readonly attempts?: number;
  /** The tasks of a partial run. */
  readonly tasks?: readonly string[];
  /** The run whose deployment this one returned to, or, as a repair or a restore does, left standing. */
  readonly restores?: number;
  readonly assembly?: ModuleId;
  readonly modules: readonly ModuleChange[];
  readonly counts: ChangeCounts;
  /** How many local edits and unknown files it displaced. */
  readonly saved: number;
}

export type ChangeCounts = Readonly<Record<Change['action'], number>>;

/** A large plan in a few lines. */
export interface PlanSummary {
  readonly components: readonly (ChangeCounts & { readonly component: string })[];
  /** Each change counts once, for the deepest of these folders that holds it. */
  readonly folders: readonly (ChangeCounts & { readonly path: string })[];
}

/** How many of the files that a first deployment finds become its own as they are, are replaced, and stay untouched. */
export interface Takeover {
  readonly adopts: number;
  readonly replaces: number;
  readonly leaves: number;
}

/** A file that is not as the release ships it. */
export interface EditedFile {
  readonly path: string;
  /** `mode` stands for the owner too. */
  readonly differs: 'content' | 'mode' | 'type';
  /** What will decide about it in the next deployment, such as `overwrite` or `merge`. */
  readonly handler: string;
}

/** The files and links of a folder, compared with a release. */
export interface AdoptedFolder {
  readonly identical: readonly string[];
  readonly edited: readonly EditedFile[];
  /** The next deployment creates them. */
  readonly missing: readonly string[];
  /** They never become Stowline's. At most 100,000 are listed. */
  readonly unknown: readonly string[];
}

/** What `adopt` answers. A rollback to its `id` returns to the folder as it was found. */
export interface AdoptReport extends AdoptedFolder, Identity, Pick<RunReport, 'id' | 'modules' | 'assembly'> {}

/** What `plan`, `deploy`, `undeploy` and `rollback` answer. */
export interface RunReport extends Identity {
  /** In a plan, a declaration such as an action or a unit always has its `diff`, and a path has one on request. */
  readonly changes: readonly (Change & {
    readonly diff?: string;
    /** The files inside an archive that filters ran on. */
    readonly innerFiles?: readonly string[];
  })[];
  /** The files that are as the release ships them already, and that become Stowline's. */
  readonly adopted?: readonly string[];
  /** For a first deployment into a folder with files. */
  readonly takeover?: Takeover;
  /** For a plan with more than 200 changes. */
  readonly summary?: PlanSummary;
  readonly notices: readonly Notice[];
  /** In a plan, `details` are lines that tell a step's command, user and environment. */
  readonly steps: readonly (Pick<Step, 'phase' | 'description'> & {
    readonly task?: string;
    readonly details?: readonly string[];
  })[];
  readonly modules: readonly ModuleChange[];
  readonly assembly?: ModuleId;
  /** Its entry in the history. A run that changes nothing has none. */
  readonly id?: number;
  /** The run that a rollback returns to; 0 for the time before the first. */
  readonly restores?: number;
  /** The saved plan that was written or applied. */
  readonly plan?: { readonly file: string; readonly sha256: string };
  readonly interrupted?: InterruptedRun;
}

export interface ListedPath {
  readonly path: string;
  /** `file`, `directory`, `link`, or the type of a plugin's resource. */
  readonly type: string;
  /** `null` for an unknown one. */
  readonly task: string | null;
  /** `exempt`: not as deployed, under a handler with `ignoreDrift`. */
  readonly state: 'ok' | 'modified' | 'missing' | 'unknown' | 'type-changed' | 'unreadable' | 'exempt';
}

export interface ListingReport {
  readonly resources: readonly ListedPath[];
  readonly interrupted?: InterruptedRun;
}

export interface HistoryReport {
  /** The runs that passed, oldest first. */
  readonly deployments: readonly RunEntry[];
  /** Those, and the ones that did not. */
  readonly runs: readonly RunEntry[];
}
