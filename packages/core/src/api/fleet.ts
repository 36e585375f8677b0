import type { VariableValues } from './variables';

export interface BundleOptions {
  /**
   * The folder on each host that holds the state, and where relative targets start. Absolute, or beginning with `~/`.
   * Default: a folder in `~/.stowline/installations`, named for an absolute target, the assembly or the config's folder.
   */
  readonly installation?: string;
  /** Files and folders, relative to the config, that scripts reach in ways that cannot be seen. */
  readonly include?: readonly string[];
  /**
   * Node binaries by platform, such as `{ 'linux.aarch64': './node-arm64' }`, for `--with-node` and for hosts that have
   * none. For this machine's platform the default is the running Node.
   */
  readonly node?: Readonly<Record<string, string>>;
}

/** A host's own setting beats its pool's, which beats its environment's, which beats the fleet's. */
export interface HostSettings {
  /** The account that ssh logs in to. Default: what `~/.ssh/config` says. */
  readonly user?: string;
  /** The port of sshd. Default: what `~/.ssh/config` says. */
  readonly port?: number;
  /** Relative to the config's folder. */
  readonly identityFile?: string;
  /** More arguments for `ssh`, such as `['-J', 'bastion']`. Where levels set the same thing, the most specific wins. */
  readonly sshOptions?: readonly string[];
  /** The command that starts Node on the host, such as `['sudo', '-nu', 'shop', 'node']`. Default: the host's
   * `node` if it is new enough, else one that is sent. */
  readonly node?: string | readonly string[];
  /** Default: the config's `bundle.installation`. */
  readonly installation?: string;
  /** The kind of host, which selects the assembly's members. */
  readonly hostType?: string;
  /** Default: the config's `target.platform`, else the host's own. */
  readonly platform?: string;
  /** Merged across the levels. They beat the config's `variables`, and `-P` beats them. */
  readonly variables?: VariableValues;
}

export interface HostOptions extends HostSettings {
  /** What `ssh` is given: a name, an IP address or an alias from `~/.ssh/config`. Default: the host's name. */
  readonly address?: string;
}

/** A list of names, or each name with its settings. */
export type HostList = readonly string[] | Readonly<Record<string, HostOptions>>;

export interface PoolOptions extends HostSettings {
  /** Added to those of the Ansible group that has the pool's name. */
  readonly hosts?: HostList;
}

export interface AnsibleInventoryOptions {
  /** What `ansible-inventory -i` takes: a file, a folder or a script, relative to the config's folder. */
  readonly inventory: string;
  /** Takes only the hosts of this group. Default: `all`. */
  readonly group?: string;
}

export interface EnvironmentOptions extends HostSettings {
  /** The hosts that need no pool. */
  readonly hosts?: HostList;
  /** Named groups of hosts that share settings. A host may be in several. */
  readonly pools?: Readonly<Record<string, PoolOptions>>;
  /** Its hosts are added, and its groups become pools. */
  readonly ansible?: string | AnsibleInventoryOptions;
}

export interface FleetHost extends HostOptions {
  /** Its name in the inventory. */
  readonly name: string;
  readonly address: string;
  /** The environment that it belongs to. */
  readonly environment: string;
  /** The names of the pools that it is in. */
  readonly pools: readonly string[];
}

/** A task that a rollout runs on one host of a type. An interrupted rollout may run it again. */
export interface OnceOptions {
  /** The task runs on one host of this type, if any of them changes. */
  readonly hostType: string;
  /** Such as `:shop:migrate`. */
  readonly task: string;
  /** Before any host of the type changes, after its first batch, or after its last. Default: `'after'`. */
  readonly when?: 'before' | 'afterFirst' | 'after';
}

export interface RolloutOptions {
  /** Host types; those that it does not name follow. Default: `['share', 'appserver', 'webserver']`. */
  readonly order?: readonly string[];
  /** How many hosts of each type go first, alone. A failure among them stops the rollout. Default: 1. */
  readonly canary?: number;
  /** Seconds for which the canaries must stay healthy before the batches begin. Default: 1. */
  readonly watch?: number;
  /** How many hosts change at a time: a number, or a share of the host type. Default: `'25%'`. */
  readonly batchSize?: number | `${number}%`;
  /** How many hosts may fail before no further batch is begun. Default: 0. */
  readonly maxFailures?: number;
  /** When the rollout stops, the hosts that it has changed go back. */
  readonly rollback?: boolean;
  /** Tasks that run on one host for all, such as a database migration. */
  readonly once?: readonly OnceOptions[];
  /** Takes a host out of the load balancer. It runs where the command does, and must be safe to repeat. */
  drain?(host: FleetHost): unknown;
  /** Puts a drained host back, once it is healthy. */
  rejoin?(host: FleetHost): unknown;
}

export interface FleetOptions extends HostSettings {
  /** The hosts of each environment. */
  readonly environments: Readonly<Record<string, EnvironmentOptions>>;
  /** The order and pace in which hosts change. */
  readonly rollout?: RolloutOptions;
  /** How many hosts are connected to, sent to or asked at a time. Default: 8. */
  readonly parallel?: number;
  /** Seconds that a host may take to answer a new connection. Default: 30. */
  readonly connectTimeout?: number;
  /** How many releases each host keeps the files of. The history does not need them. Default: 2. */
  readonly keepReleases?: number;
  /** Sends all artifacts of a host's modules, for tasks that call `project.fetch` only when they run. */
  readonly sendAllArtifacts?: boolean;
  /** `false` sends a changed file whole, which on a fast network is quicker than working out the difference. */
  readonly sendDifferences?: boolean;
}

export interface FleetConfig {
  /** What `deploy bundle` takes along, and where a bundle keeps its state. */
  readonly bundle?: BundleOptions;
  /** The hosts that `deploy fleet` reaches over ssh. */
  readonly fleet?: FleetOptions;
}

export const fleetConfigKinds = { bundle: 'object', fleet: 'object' };
