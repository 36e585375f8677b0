import type { Reporter } from '../support/reporter';
import type { AdoptReport, HistoryReport, ListingReport, RunReport } from './results';

export interface InstallationOptions {
  /** The config. Default: the nearest `deploy.config.ts` upwards from the working directory. */
  readonly config?: string;
  /** The folder that holds the state, and at which relative targets start. Default: the config's. */
  readonly installation?: string;
  /** Default: the one that the installation remembers, or the config's. */
  readonly environment?: string;
  /** Default: the one that the installation remembers, or the config's. */
  readonly hostType?: string;
  /** The name that scripts and variables see. Default: this machine's. */
  readonly host?: string;
  /** As `-P name=value`. */
  readonly properties?: Readonly<Record<string, string>>;
  /** Uses only the cache and folder repositories. */
  readonly offline?: boolean;
  /** `false` does not wait for data to reach the disk. */
  readonly sync?: boolean;
  /** Hears what the command would print while it works, with secrets masked. */
  readonly reporter?: Partial<Reporter>;
  /** Stops a call as Ctrl-C stops the command. */
  readonly signal?: AbortSignal;
}

export interface ChangeOptions {
  /** Says what would be done, and does nothing. */
  readonly dryRun?: boolean;
  /** Goes on though a target that held files is now empty or missing. */
  readonly allowEmptyTarget?: boolean;
}

export interface DeployOptions extends ChangeOptions {
  /** Lets an installation leave its environment where the config lists `environments`. */
  readonly switchEnvironment?: boolean;
  /** Stops at a merge conflict, before anything changes. Default: as the config says. */
  readonly failOnConflict?: boolean;
  /** Lets the installation move to other targets. */
  readonly move?: boolean;
  /** A file that `plan({ out })` has written. Exactly that is deployed, or the call fails with `PLAN_STALE`. */
  readonly plan?: string;
  /** Kept with the run in the history. */
  readonly message?: string;
}

export interface PlanOptions extends Omit<DeployOptions, 'dryRun' | 'plan' | 'message'> {
  /** Adds a `diff` to each change. */
  readonly diff?: boolean;
  /** Saves the plan in this file, for `deploy({ plan })`. */
  readonly out?: string;
  /** An OpenSSH key, with which `<out>.sig` is written. */
  readonly sign?: string;
}

/** What every answer has besides its own fields. */
export interface Messages {
  /** What the command would print as warnings. */
  readonly warnings: readonly string[];
  /** What tasks printed. */
  readonly output?: readonly string[];
}

export interface StatusReport {
  /** The declared programs. */
  readonly executables: readonly {
    /** Its name, with the component's. */
    readonly name: string;
    /** Such as `running` or `stopped`. */
    readonly state: string;
    /** Its process, where that is known. */
    readonly pid?: number;
    /** When it was started. */
    readonly since?: string;
    /** Why it is in that state. */
    readonly detail?: string;
  }[];
  /** The health checks, each tried once. */
  readonly checks: readonly {
    /** Its name, with the component's. */
    readonly name: string;
    /** How the try went. */
    readonly state: 'passed' | 'failed' | 'skipped';
    /** Why it is in that state. */
    readonly detail?: string;
  }[];
}

/**
 * Each call is one command: it reads the config afresh, answers what `--json` prints, and rejects with a
 * `StowlineError` where the command would fail.
 */
export interface Installation {
  /** What `deploy` would do. It changes nothing. */
  plan(options?: PlanOptions): Promise<RunReport & Messages>;
  /** Installs, upgrades, downgrades or repairs. */
  deploy(options?: DeployOptions): Promise<RunReport & Messages>;
  /** Takes over the files that the target holds already, and changes none. */
  adopt(options?: Pick<DeployOptions, 'dryRun' | 'message'>): Promise<AdoptReport & Messages>;
  /** `force` goes on past steps that fail. */
  undeploy(
    options?: ChangeOptions & {
      /** Turns a failing action or stop into a warning. */
      readonly force?: boolean;
    },
  ): Promise<RunReport & Messages>;
  /** Takes an id of the history, alone or as `to`. Without one, it returns to the deployment before the installed one. */
  rollback(
    options?:
      | number
      | (ChangeOptions & {
          /** The id in the history to return to. Default: the deployment before the installed one. */
          readonly to?: number;
        }),
  ): Promise<RunReport & Messages>;
  /** `verify` reads every file, whatever its size and times say. */
  listing(options?: {
    /** Reads every file, whatever its size and times say. */
    readonly verify?: boolean;
  }): Promise<ListingReport & Messages>;
  /** The runs that are kept. */
  history(): Promise<HistoryReport & Messages>;
  /** Of the executables with these names, or of all. */
  status(...names: string[]): Promise<StatusReport & Messages>;
}
