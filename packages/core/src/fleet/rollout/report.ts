import type { RolloutOptions } from '../../api/fleet';
import type { Problem } from '../../support/error';
import type { CommandOutput, Counts } from '../host/protocol';

export type FleetCommand = 'plan' | 'deploy' | 'listing' | 'start' | 'stop' | 'status' | 'rollback' | 'undeploy';

export interface FleetRequest {
  readonly command: FleetCommand;
  /** Passed on to the command on each host. */
  readonly args: readonly string[];
  readonly limits: readonly string[];
  /** Laid over the config's. */
  readonly rollout: Pick<RolloutOptions, 'canary' | 'batchSize' | 'maxFailures' | 'rollback'>;
  /** Stops after the preflight. */
  readonly dryRun: boolean;
  /** Hosts report counts, not every path. */
  readonly brief: boolean;
}

export type Activity =
  'waiting' | 'connecting' | 'sending' | 'planning' | 'ready' | 'draining' | 'running' | 'checking' | 'rejoining';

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
  counts?: Counts;
  result?: CommandOutput;
  readonly errors: Problem[];
}

export interface FleetObserver {
  /** Called once, with the reports in the order of the rollout. */
  begin(reports: readonly HostReport[]): void;
  update(report: HostReport): void;
}

export interface FleetResult {
  readonly environment: string;
  readonly hosts: readonly HostReport[];
  /** Why the rollout did not reach every host. */
  readonly stopped?: Problem;
}
