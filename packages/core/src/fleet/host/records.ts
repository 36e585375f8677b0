// What a host remembers of rollouts, beside its own state. Plain data, which both ends of a connection read.

/** What a rollout must remember about a host, should it be cut short. */
export type Notes = Readonly<Record<string, string | undefined>>;

/** Names one command that changes a fleet. It is the same on every host. */
export interface RolloutStamp {
  /** Its number, and a random part. */
  readonly id: string;
  /** One more than any host had seen. It gives the order, as operators' clocks differ. */
  readonly number: number;
  readonly time: string;
  /** `user@machine`. */
  readonly by: string;
  readonly command: string;
  /** For a rollback. */
  readonly undoes?: string;
  readonly message?: string;
  /** The SHA-256 of the saved plan that it followed. */
  readonly plan?: string;
}

/** Where a host's own history stands. */
export interface Position {
  /** The run whose deployment is installed, seen through repairs and rollbacks. 0 when there is none. */
  readonly standing: number;
  /** The last run that a rollback can return to. */
  readonly good?: number;
  /** The last run changed files, and its steps have not passed. */
  readonly isUnsettled?: boolean;
}

/** A host's part in a rollout. */
export interface RolloutEntry extends RolloutStamp {
  /** `running` outlasts a command only if the host crashed. */
  readonly outcome: 'waiting' | 'running' | 'done' | 'failed';
  /** The label of the release that it brings. */
  readonly label?: string;
  readonly before?: Position;
  /** The standing run that it left. */
  readonly after?: number;
  /** It succeeded on all its hosts. */
  readonly isComplete?: boolean;
}

/** The release behind a run of the host's history. */
export interface DeployedRelease {
  readonly id: number;
  readonly release: string;
  /** Short, and equal where the content and the properties are, whatever tool sent them. */
  readonly label?: string;
  /** Hosts' releases may differ by their own files. Those that one rollout made for them share a cohort. */
  readonly cohorts?: readonly string[];
  readonly rollout?: string;
}

export interface HostRecord {
  /** The release whose config and scripts belong to what is installed. */
  readonly current?: string;
  /** Oldest first. */
  readonly runs: readonly DeployedRelease[];
  readonly notes: Notes;
  /** Oldest first. */
  readonly rollouts?: readonly RolloutEntry[];
  /** What a run printed for an operator whose connection may not have lasted. */
  readonly untold?: readonly string[];
}

export interface LockHolder {
  /** Tells one command from another. */
  readonly token: string;
  readonly by: string;
  readonly pid: number;
  readonly command: string;
  readonly since: string;
  /** The host's name in the holder's inventory. */
  readonly host: string;
  /** Its connection is gone, or may be, and its last run is finishing. */
  readonly isLeaving?: boolean;
}

export interface HostState extends Pick<HostRecord, 'notes' | 'untold'> {
  readonly isDeployed: boolean;
  readonly position: Position;
  /** Missing where something else than a rollout has deployed since. */
  readonly installed?: DeployedRelease;
  /** `org:name:revision`. */
  readonly assembly?: string;
  /** Without executables and health checks, asking for its status would only cost time. */
  readonly hasRuntime: boolean;
  readonly rollouts: readonly RolloutEntry[];
  /** Who holds the lock, if it is not this connection. */
  readonly rival?: LockHolder;
}

/** Whether a rollout left another deployment standing than it found, or may have. */
export function hasChanged({ before, after }: RolloutEntry, { standing }: Position): boolean {
  return before !== undefined && (after ?? standing) !== before.standing;
}
