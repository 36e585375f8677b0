import type { Deployment } from './deployment';
import type { Artifact, Assembly, Module } from './modules';
import type { Site } from './resource-type';
import type { ArtifactQuery, ArtifactSource } from './sources';
import type { Target, TargetFlags } from './target';
import type { Tasks } from './tasks';
import type { VariablesProject } from './variables';

/** A typed key to a group of settings. Make one with `defineExtension`. */
export interface Extension<Settings extends object> {
  /** What errors call it. */
  readonly name: string;
  /** Names every setting: give `undefined` to those that have no default. */
  readonly defaults: Settings | ((project: Project) => Settings);
  /** Returns what is wrong, a sentence each. Called for each project that sets a value, once all scripts have run. */
  validate?(settings: Readonly<Settings>, project: Project): readonly string[];
}

/** What a plugin can do to a project. `Plugin` has the whole contract. */
export interface ProjectPlugin {
  /** Identifies it, so that it is applied to a project only once. */
  readonly name: string;
  /** Configures the project, as a script does. */
  apply?(project: Project): void;
}

/** The root, which stands for the assembly and the operator's config, or one component. */
export interface Project extends VariablesProject {
  /** Such as `web`. */
  readonly name: string;
  /** `:` for the root, `:<name>` for a component. */
  readonly path: string;
  /** The folder of the project's script. */
  readonly directory: string;
  /** The project of the assembly and the operator's config. */
  readonly root: Project;
  /** All components of the deployment, in order. */
  readonly components: readonly Project[];
  /** The module behind it: for the root the assembly, for a local folder none. */
  readonly module: Module | undefined;
  /** The resolved assembly, if the config names one. */
  readonly assembly: Assembly | undefined;
  /** The kind of host that this run is for. */
  readonly hostType: string;
  /** The environment that this run is for. */
  readonly environment: string | undefined;
  /** `--host`, or this machine's name. */
  readonly host: string;
  /** The config's `user`, or the running one. */
  readonly user: string;
  /** The config's `userGroup`. */
  readonly userGroup: string | undefined;
  /** From `-P name=value`. */
  readonly properties: Readonly<Record<string, string | undefined>>;
  /** The installation's folders, and a reporter for messages. */
  readonly site: Site;
  /** The directories that are deployed to, as absolute paths. */
  readonly target: Target;
  /** Adds and orders this project's tasks. */
  readonly tasks: Tasks;

  /** Another project by its path, if it is deployed on this host. */
  find(path: string): Project | undefined;
  /** The block runs late, when every setting is known: first components', then plugins', the assembly's, the operator's. */
  deployment(block: (deployment: Deployment) => unknown): void;
  /** This module's artifacts, as a source for a file set. */
  artifacts(query?: ArtifactQuery): ArtifactSource;
  /** A local copy of one of this module's artifacts, or of its descriptor, to read from. */
  fetch(artifact: Artifact | 'descriptor'): Promise<string>;
  /** Each value is this project's own, else the root's, else the default. */
  get<Settings extends object>(extension: Extension<Settings>): Readonly<Settings>;
  /** Changes some of an extension's settings. Call it outside `deployment` blocks. */
  set<Settings extends object>(extension: Extension<Settings>, values: Partial<NoInfer<Settings>>): void;
  /** Whether this project or the root has set the extension. */
  has<Settings extends object>(extension: Extension<Settings>): boolean;
  /** Overrides the host type's flags. Components inherit the root's. */
  setTarget(flags: Partial<TargetFlags>): void;
  /** Applies a plugin to this project, once. */
  apply(plugin: ProjectPlugin): void;
}

export type ComponentScript = (project: Project) => unknown;

/** The default export of a component's or an assembly's script. */
export function defineComponent(script: ComponentScript): ComponentScript {
  // The operator's file has the same name and may export a function too.
  return Object.assign((project: Project) => script(project), { isComponent: true });
}

/** A typed group of settings, for `project.set` and `project.get`. */
export function defineExtension<Settings extends object>(extension: Extension<Settings>): Extension<Settings> {
  return extension;
}
