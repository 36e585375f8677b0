import type { Artifact, Assembly, ModuleId } from '../../api/modules';
import type { Repository } from '../../api/repositories';
import type { TargetFlags } from '../../api/target';
import type { Reporter } from '../../support/reporter';
import type { DefinitionContext, DependencyDefinition, ReleaseDefinition } from './publication';

/** `name`, `org:name` or `org:*`. */
export type ModuleSelector = string;

/** A host type, environment, init type or conf by its name, or `hostTypes`, `environments` or `initTypes` for all. */
export type SubsetName = string;

export type DependencyFilter =
  | ModuleSelector
  | { readonly modules: readonly ModuleSelector[]; readonly from?: readonly SubsetName[] }
  | { readonly modules?: undefined; readonly from: readonly SubsetName[] }
  | ((dependency: ModuleId, configuration: string) => boolean);

export type ArtifactFilter =
  | { readonly [Key in 'name' | 'type' | 'ext' | 'classifier' | 'from']?: string | readonly string[] }
  | ((artifact: Artifact, configuration: string) => boolean);

/** All is inherited unless an `include…` is given; then only what that names. An `exclude…` always wins. */
export interface InheritanceFilters {
  readonly includeDependencies?: readonly DependencyFilter[];
  readonly excludeDependencies?: readonly DependencyFilter[];
  readonly includeArtifacts?: readonly ArtifactFilter[];
  readonly excludeArtifacts?: readonly ArtifactFilter[];
}

export interface InheritedDependency {
  org: string;
  name: string;
  revision: string;
  /** Names of confs, host types, environments or init types. */
  configurations: SubsetName[];
}

export interface InheritedArtifact {
  name: string;
  type: string;
  ext: string;
  classifier: string | undefined;
  configurations: SubsetName[];
  /** The assembly that it comes from. */
  readonly module: ModuleId;
}

export interface Inheritance extends InheritanceFilters {
  /** `org:name:revision`; the revision may be dynamic, or come from `versions`. */
  readonly assembly: string;
  /** Further filters, each for one subset alone. */
  readonly within?: Readonly<Record<SubsetName, InheritanceFilters>>;
  /** Changes what the filters have let through. */
  eachDependency?(dependency: InheritedDependency): void;
  eachArtifact?(artifact: InheritedArtifact): void;
}

export interface Membership {
  /** Each comes with what it depends on. One that is inherited, forced or in `versions` needs no revision. */
  readonly include?: readonly DependencyDefinition[];
  /** Leaves these out, whether they are inherited, included or depended on. */
  readonly exclude?: readonly ModuleSelector[];
}

/** A flag that is not given is inherited, or false. */
export interface HostTypeDefinition extends Membership, Partial<TargetFlags> {}

export interface CartridgeMembership extends Membership {
  /** Environments and init types. Default: every environment. */
  readonly in?: readonly SubsetName[];
}

export interface OrderRule {
  readonly module: ModuleSelector;
  readonly before?: ModuleSelector | readonly ModuleSelector[];
  readonly after?: ModuleSelector | readonly ModuleSelector[];
  /** Ignores a dependency between the two, to break a cycle. */
  readonly independentOf?: ModuleSelector | readonly ModuleSelector[];
}

/** A member's name, a name that need be no member, a file with a name on each line, or an assembly's members in its order. */
export type OrderEntry =
  string | { readonly optional: string } | { readonly file: string } | { readonly assembly: string };

export interface OrderGroup {
  /** Default: all that no earlier group took. */
  readonly configurations?: readonly SubsetName[];
  readonly order: Order;
}

export type Order =
  | readonly OrderEntry[]
  | { readonly by: 'id' | 'declaration' }
  | { readonly by: 'dependencies'; readonly rules?: readonly OrderRule[] }
  | { readonly by: 'configuration'; readonly groups: readonly OrderGroup[] };

/** A host that does not meet one gets a warning when it deploys. */
export interface Requirements {
  /** A semver range. */
  readonly stowline?: string;
  /** A semver range. */
  readonly node?: string;
  /** Regular expressions for the whole of `java.version` and `java.vendor`. */
  readonly jdk?: { readonly version?: string | RegExp; readonly vendor?: string | RegExp };
}

/** Where modules and their revisions come from. */
export interface AssemblySources {
  /** Where members and inherited assemblies come from. Default: the repository that it is published to. */
  readonly repositories?: readonly Repository[];
  /** By `org:name` or `org.name`: the revision of a module that is named without one. `-P version.<org>.<name>` wins. */
  readonly versions?: Readonly<Record<string, string>>;
  /** The same for component sets and assemblies, which lend their members' revisions too. `-P filter.<org>.<name>` wins. */
  readonly versionFilters?: Readonly<Record<string, string>>;
}

/** Its own `include` and `exclude` hold for every host type, or for the conf `default` where there is none. */
export interface AssemblyConfig extends ReleaseDefinition, Membership, AssemblySources {
  /** `org:name:revision`. */
  readonly id: string;
  readonly inheritFrom?: readonly Inheritance[];
  readonly hostTypes?: Readonly<Record<string, HostTypeDefinition>>;
  /** Where `cartridges` needs some and none is inherited: development, test and production. */
  readonly environments?: readonly string[];
  readonly initTypes?: readonly string[];
  readonly cartridges?: readonly CartridgeMembership[];
  /** Other confs, such as `deploy-plugins`. */
  readonly configurations?: Readonly<Record<string, Membership>>;
  /** `org:name:revision`: overrules every other revision of that module, and adds none. */
  readonly force?: readonly string[];
  /** Default: `./cartridge-order.txt` if it exists, else by declaration. */
  readonly order?: Order;
  readonly requires?: Requirements;
  /** Runs at deployment, before components are selected. Default: `./deploy-settings.ts` and `.gradle`, if they exist. */
  readonly settingsScript?: string | false;
}

export interface AssemblyContext extends DefinitionContext {
  /** The folder of the definition. */
  readonly directory: string;
  /** From `--revision`. */
  readonly revision: string | undefined;
  readonly reporter: Reporter;
  /** Reads a published assembly or component set, as a definition with these sources would find it. */
  find(notation: string, sources?: AssemblySources): Promise<Assembly>;
}

export type AssemblyDefinition =
  AssemblyConfig | ((context: AssemblyContext) => AssemblyConfig | Promise<AssemblyConfig>);

/** The default export of an `assembly.config.ts`. */
export function defineAssembly(config: AssemblyDefinition): AssemblyDefinition {
  return config;
}
