import type { RolloutOptions } from '../../api/fleet';
import type { Problem } from '../../support/error';
import type { CommandOutput, Counts } from '../host/protocol';
import type { LockHolder, RolloutEntry, RolloutStamp } from '../host/records';

const changingCommands = ['deploy', 'start', 'stop', 'restart', 'run', 'rollback', 'undeploy'] as const;

export type FleetCommand =
  (typeof changingCommands)[number] | ('plan' | 'listing' | 'status' | 'diff' | 'logs' | 'history' | 'unlock');

/** Such a command takes no lock, and is not recorded. */
export function onlyLooks({ command, dryRun }: FleetRequest): boolean {
  return dryRun || !changingCommands.some((one) => one === command);
}

export interface FleetRequest {
  readonly command: FleetCommand;
  /** Passed on to the command on each host. */
  readonly args: readonly string[];
  readonly limits: readonly string[];
  /** Laid over the config's. */
  readonly rollout: Pick<RolloutOptions, 'canary' | 'watch' | 'batchSize' | 'maxFailures' | 'rollback'>;
  /** For `rollback`: the rollout to undo, if not the last. */
  readonly undoes?: string;
  /** For `run`: each host is drained first, even if the tasks change no file. */
  readonly drains?: boolean;
  /** For `run`: only the first host runs the tasks. */
  readonly once?: boolean;
  /** For `plan`: the file to save it in, and the key that signs that. */
  readonly out?: string;
  readonly sign?: string;
  /** For `deploy`: the saved plan that it must follow, and its hash once it has been read. */
  readonly plan?: string;
  readonly planHash?: string;
  /** For `deploy`: goes into the history. */
  readonly message?: string;
  /** Stops after the preflight. */
  readonly dryRun: boolean;
  /** Hosts report counts, not every path. */
  readonly brief: boolean;
}

export type Activity =
  | 'waiting'
  | 'connecting'
  | 'sending'
  | 'planning'
  | 'ready'
  | 'draining'
  | 'running'
  | 'checking'
  | 'watching'
  | 'rejoining';

/** `ok` and `differs` are for commands that only look. `skipped` hosts were not changed, as the rollout stopped. */
export type Outcome = 'changed' | 'unchanged' | 'ok' | 'differs' | 'failed' | 'skipped' | 'rolled-back';

/** How one host stands; it changes as the rollout goes on. */
export interface HostReport {
  readonly name: string;
  readonly hostType: string | undefined;
  state: Activity | Outcome;
  /** The last thing that the host said. */
  detail?: string;
  bytesSent: number;
  /** Out of the load balancer, as far as rollouts know. */
  drained: boolean;
  /** The label of what is installed. Missing if nothing is, or if no rollout put it there. */
  release?: string;
  /** The rollout that brought it. */
  rollout?: string;
  assembly?: string;
  /** Something other than a rollout has deployed last. */
  deployedOutside?: boolean;
  lockedBy?: LockHolder;
  /** What the host has to tell the operator. */
  readonly messages: string[];
  counts?: Counts;
  result?: CommandOutput;
  readonly errors: Problem[];
}

export interface FleetObserver {
  /** Called once, with the reports in the order of the rollout. */
  begin(reports: readonly HostReport[]): void;
  update(report: HostReport): void;
}

export interface RolloutSummary extends RolloutStamp {
  readonly isComplete: boolean;
  readonly hosts: readonly {
    readonly name: string;
    readonly outcome: RolloutEntry['outcome'];
    readonly release?: string;
    readonly changed: boolean;
    readonly undone: boolean;
  }[];
}

export interface FleetResult {
  readonly hosts: readonly HostReport[];
  /** Under which it is recorded. A command that finds nothing to do has none. */
  readonly rollout?: RolloutStamp;
  /** The plan that was saved or followed. */
  readonly plan?: { readonly file: string; readonly sha256: string };
  /** For `history`, oldest first. */
  readonly rollouts?: readonly RolloutSummary[];
  /** A sentence for each set of hosts that should have one release, and have not. */
  readonly differences: readonly string[];
  /** Why the rollout did not reach every host. */
  readonly stopped?: Problem;
}
