import type { LoadedConfig } from '../config/load-config';
import type { Plan } from '../plan/plan';
import type { ModuleChoices } from '../resolve/resolution';
import type { Index } from '../state/records';
import type { DesiredTree } from '../tasks/desired-tree';
import type { PreparedRun } from './prepared-run';
import type { Session } from './session';
import type { RunStep } from './steps';

/** A deployment that is planned, and has changed no file yet. */
export interface PlannedDeployment {
  readonly session: Session;
  readonly run: PreparedRun;
  readonly plan: Plan;
  readonly steps: readonly RunStep[];
}

/** Follows a deployment through its planning, to write it down or to hold it to what was written. Throwing stops it. */
export interface Overseer {
  readonly choices: ModuleChoices;
  /** Sees each reading of the config that could decide the run. */
  admitConfig?(config: LoadedConfig): Promise<void>;
  /** Sees the hashes of scripts from repositories before they run. */
  admitScripts?(hashes: Readonly<Record<string, string>>): void;
  collected?(session: Session, tree: DesiredTree, index: Index): void;
  planned(deployment: PlannedDeployment): Promise<void>;
  /** Steps have run, and may have changed sources or the target. */
  plannedAgain?(deployment: PlannedDeployment): Promise<void>;
}
