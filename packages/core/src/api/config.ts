import type { Deployment } from './deployment';
import type { FleetConfig } from './fleet';
import type { Limits } from './limits';
import type { ModificationHandler } from './modification';
import type { ComponentScript, Project, ProjectPlugin } from './project';
import type { Repository } from './repositories';
import type { ResourceType, Site } from './resource-type';
import type { PlannedRun, Step } from './steps';
import type { TargetOptions } from './target';
import type { Trust } from './trust';
import type { VariablesConfig } from './variables';

/** What the command line says, before the config is read. */
export interface ConfigContext {
  /** The kind of host that the command is for, if one was chosen. */
  readonly hostType: string | undefined;
  /** The environment that the command is for, if one was chosen. */
  readonly environment: string | undefined;
  /** `--host`, or this machine's name. */
  readonly host: string;
  /** From `-P name=value`. */
  readonly properties: Readonly<Record<string, string | undefined>>;
  /** The run must not use the network: `--offline`, or a command that works from the state, such as `rollback`. */
  readonly offline: boolean;
}

/** The operator's `deploy.config.ts`. Relative paths start at its folder. */
export interface DeploymentConfig extends VariablesConfig, FleetConfig {
  /** Where modules come from: `ivy(…)` and `maven(…)`, asked in this order. */
  readonly repositories?: readonly Repository[];
  /** With it, only what one of these keys has signed is deployed or run. A repository may state its own. */
  readonly trust?: Trust;
  /** `org:name:revision`; the revision may be dynamic. */
  readonly assembly?: string;
  /** The kind of host, which selects the assembly's members. `--host-type` overrides it. */
  readonly hostType?: string;
  /** Such as `production`. `--environment` overrides it. */
  readonly environment?: string;
  /** The only valid names. With it, an installation leaves its environment only under `--switch-environment`. */
  readonly environments?: readonly string[];
  /** By project name: a folder that holds a `deploy.config.ts`, or `org:name:revision`. */
  readonly components?: Readonly<Record<string, string>>;
  /** By `org:name`: a script that replaces the module's, or `'default'`. `'*'` covers modules with a Groovy script only. */
  readonly scripts?: Readonly<Record<string, string>>;
  /** Where the files go. */
  readonly target: TargetOptions;
  /** They are applied before any script runs. */
  readonly plugins?: readonly Plugin[];
  /** For a modified path that no handler matches. Default: `'overwrite'`. */
  readonly defaultModificationHandler?: string | ModificationHandler;
  /** Later ones win. Default: `['default']`. */
  readonly modificationPriorities?: readonly string[];
  /** Also removes unknown files from a declared directory that is no longer wanted. */
  readonly purgeUnknownFiles?: boolean;
  /** A merge conflict stops a deploy before anything changes. */
  readonly failOnConflict?: boolean;
  /** The only user who may change this installation. */
  readonly user?: string;
  /** For scripts to read: Stowline itself sets no group. */
  readonly userGroup?: string;
  /** Default: `.deploy`. Each installation needs its own. */
  readonly stateDirectory?: string;
  /** Gets the scripts that root is to run. Default: `postinstall`. */
  readonly postInstallDirectory?: string;
  /** How many deployments the history keeps. Default: 5. */
  readonly keepHistory?: number;
  /** Raises or lowers the sizes past which input is refused. */
  readonly limits?: Partial<Limits>;
  /** Configures the root project, after the assembly's script and before the components'. */
  configure?(project: Project): unknown;
}

export type DeploymentExport =
  DeploymentConfig | ((context: ConfigContext) => DeploymentConfig | Promise<DeploymentConfig>);

/** The default export of the operator's `deploy.config.ts`. */
export function defineDeployment(config: DeploymentExport): DeploymentExport {
  return config;
}

/**
 * A named plain object. Listed in the config's `plugins`, all its hooks take effect, in the order given here.
 * `project.apply(plugin)` calls `apply` alone.
 */
export interface Plugin extends ProjectPlugin {
  /** The semver range of Stowline that it works with. */
  readonly stowline?: string;
  /** Reads the config before anything is resolved, and may return another in its place. */
  config?(
    config: DeploymentConfig,
    context: ConfigContext & Omit<Site, 'stateDirectory'>,
  ): DeploymentConfig | undefined | Promise<DeploymentConfig | undefined>;
  /** Adds members to each project and its deployment, before any script runs. Declare them by module augmentation. */
  extend?(project: Project, deployment: Deployment): void;
  /** Gets the root project before any script does: add extensions' values, tasks and `deployment` blocks here. */
  apply?(project: Project): void;
  /** The script for a module that has none. The last plugin that answers wins. */
  componentDefault?(project: Project): ComponentScript | undefined;
  /** Sees each text in an extension as it is read, and may return another: this is how values are decrypted. */
  readValue?(text: string): string;
  /** Handlers by name, for `defaultModificationHandler` and `d.modification.add`. */
  readonly modificationHandlers?: Readonly<Record<string, ModificationHandler>>;
  /** Listed here, a type can be checked, removed and rolled back when the script that used it is gone. */
  readonly resourceTypes?: readonly ResourceType<unknown>[];
  /** The work that it wants done around a planned run. */
  steps?(run: PlannedRun): readonly Step[] | Promise<readonly Step[]>;
}

/** Gives a plugin its types. List the result under `plugins` in the config. */
export function definePlugin(plugin: Plugin): Plugin {
  return plugin;
}
