import type { Modification } from './modification';
import type { ModuleId } from './modules';
import type { Step } from './steps';
import type { Change } from './tasks';

/** What became of a path that was not as the last run left it. */
export interface Notice {
  /** The absolute path. */
  readonly path: string;
  /** How it differed. */
  readonly kind: Modification['kind'] | 'unknown';
  /** What the run does about it. */
  readonly outcome: 'overwritten' | 'removed' | 'restored' | 'kept' | 'backed-up' | 'merged' | 'conflict';
  /** The backup, or the new version beside a conflict. */
  readonly other?: string;
  /** The keys or lines in conflict. */
  readonly conflicts?: readonly string[];
}

/** A module that comes, goes or changes its revision. */
export interface ModuleChange {
  /** Its name. */
  readonly module: string;
  /** The earlier revision. A new module has none. */
  readonly from?: string;
  /** The later revision. A removed module has none. */
  readonly to?: string;
}

/** A run that was cut short while it changed files. */
export interface InterruptedRun {
  /** What kind of run it was. */
  readonly command: string;
  /** When it ran, in ISO 8601. */
  readonly time: string;
  /** What recovery does with it. */
  readonly outcome: 'finished' | 'undone';
  /** Holds what others wrote in the paths that were undone. */
  readonly rescued?: string;
}

/** What an installation is, or is to become. */
export interface Identity {
  /** Such as `production`. */
  readonly environment?: string;
  /** Such as `webserver`. */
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
  /** What `rollback` takes. */
  readonly id: number;
  /** ISO 8601. */
  readonly time: string;
  /** Who ran it. */
  readonly user: string;
  /** The machine that it ran on. */
  readonly host: string;
  /** `revert` is the rollback that follows a failed check. */
  readonly command: 'deploy' | 'undeploy' | 'rollback' | 'revert' | 'restore' | 'adopt';
  /**
   * `unfinished`: it is still running, or was killed or stopped after its files had changed. `failed`: what it had
   * changed by then is still in place. `reverted`: it failed, and was rolled back.
   */
  readonly outcome: 'passed' | 'unfinished' | 'failed' | 'reverted';
  /** Why it did not pass. It stays when a later run passes the steps that were left. */
  readonly error?: {
    /** One of the codes of `docs/errors.md`. */
    readonly code: string;
    /** What went wrong. */
    readonly message: string;
    /** The step that failed. */
    readonly step?: string;
  };
  /** The target is as it found it: it never got to the files, or all of it was undone. The way back passes it by. */
  readonly isVoid?: boolean;
  /** Set when the entry stands for several failures in a row. */
  readonly attempts?: number;
  /** The tasks of a partial run. */
  readonly tasks?: readonly string[];
  /** The run whose deployment this one returned to, or, as a repair or a restore does, left standing. */
  readonly restores?: number;
  /** The assembly afterwards. */
  readonly assembly?: ModuleId;
  /** The modules that came, went or changed. */
  readonly modules: readonly ModuleChange[];
  /** How many paths were created, updated and removed. */
  readonly counts: ChangeCounts;
  /** How many local edits and unknown files it displaced. */
  readonly saved: number;
}

export type ChangeCounts = Readonly<Record<Change['action'], number>>;

/** A large plan in a few lines. */
export interface PlanSummary {
  /** The counts of each component. */
  readonly components: readonly (ChangeCounts & {
    /** The component that they are of. */
    readonly component: string;
  })[];
  /** Each change counts once, for the deepest of these folders that holds it. */
  readonly folders: readonly (ChangeCounts & {
    /** The folder that they are of. */
    readonly path: string;
  })[];
}

/** How many of the files that a first deployment finds become its own as they are, are replaced, and stay untouched. */
export interface Takeover {
  /** Files that are as shipped already. */
  readonly adopts: number;
  /** Files that get other content. */
  readonly replaces: number;
  /** Files that stay untouched. */
  readonly leaves: number;
}

/** A file that is not as the release ships it. */
export interface EditedFile {
  /** The absolute path. */
  readonly path: string;
  /** `mode` stands for the owner too. */
  readonly differs: 'content' | 'mode' | 'type';
  /** What will decide about it in the next deployment, such as `overwrite` or `merge`. */
  readonly handler: string;
}

/** The files and links of a folder, compared with a release. */
export interface AdoptedFolder {
  /** Those that are as shipped. */
  readonly identical: readonly string[];
  /** Those that differ, and count as local edits. */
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
    /** A unified diff, with secrets masked. */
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
  /** What becomes of local edits. */
  readonly notices: readonly Notice[];
  /** In a plan, `details` are lines that tell a step's command, user and environment. */
  readonly steps: readonly (Pick<Step, 'phase' | 'description'> & {
    /** The task that it belongs to. */
    readonly task?: string;
    /** Its command, user and environment, as lines. */
    readonly details?: readonly string[];
  })[];
  /** The modules that come, go or change. */
  readonly modules: readonly ModuleChange[];
  /** The assembly afterwards. */
  readonly assembly?: ModuleId;
  /** Its entry in the history. A run that changes nothing has none. */
  readonly id?: number;
  /** The run that a rollback returns to; 0 for the time before the first. */
  readonly restores?: number;
  /** The saved plan that was written or applied. */
  readonly plan?: {
    /** The path of the plan. */
    readonly file: string;
    /** The hash of that file. */
    readonly sha256: string;
  };
  /** An earlier run that was cut short. */
  readonly interrupted?: InterruptedRun;
}

export interface ListedPath {
  /** The absolute path, or the name of a resource. */
  readonly path: string;
  /** `file`, `directory`, `link`, or the type of a plugin's resource. */
  readonly type: string;
  /** `null` for an unknown one. */
  readonly task: string | null;
  /** `exempt`: not as deployed, under a handler with `ignoreDrift`. */
  readonly state: 'ok' | 'modified' | 'missing' | 'unknown' | 'type-changed' | 'unreadable' | 'exempt';
}

export interface ListingReport {
  /** Every path, clean or not. */
  readonly resources: readonly ListedPath[];
  /** A run that awaits recovery. */
  readonly interrupted?: InterruptedRun;
}

export interface HistoryReport {
  /** The runs that passed, oldest first. */
  readonly deployments: readonly RunEntry[];
  /** Those, and the ones that did not. */
  readonly runs: readonly RunEntry[];
}
