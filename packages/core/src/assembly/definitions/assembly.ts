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
  | {
      /** Each is `name`, `org:name` or `org:*`. */
      readonly modules: readonly ModuleSelector[];
      /** Only within these host types, environments, init types or confs. */
      readonly from?: readonly SubsetName[];
    }
  | {
      /** Each is `name`, `org:name` or `org:*`. */
      readonly modules?: undefined;
      /** Only within these host types, environments, init types or confs. */
      readonly from: readonly SubsetName[];
    }
  | ((dependency: ModuleId, configuration: string) => boolean);

export type ArtifactFilter =
  | { readonly [Key in 'name' | 'type' | 'ext' | 'classifier' | 'from']?: string | readonly string[] }
  | ((artifact: Artifact, configuration: string) => boolean);

/** All is inherited unless an `include…` is given; then only what that names. An `exclude…` always wins. */
export interface InheritanceFilters {
  /** Only these members are inherited. */
  readonly includeDependencies?: readonly DependencyFilter[];
  /** These members are not inherited. */
  readonly excludeDependencies?: readonly DependencyFilter[];
  /** Only these artifacts are inherited. */
  readonly includeArtifacts?: readonly ArtifactFilter[];
  /** These artifacts are not inherited. */
  readonly excludeArtifacts?: readonly ArtifactFilter[];
}

export interface InheritedDependency {
  /** Change it to take the module from another organisation. */
  org: string;
  /** Change it to take another module. */
  name: string;
  /** Change it to take another revision, which may be dynamic. */
  revision: string;
  /** Names of confs, host types, environments or init types. */
  configurations: SubsetName[];
}

export interface InheritedArtifact {
  /** The file's name, without revision, classifier and extension. */
  name: string;
  /** What it is for, such as `dump`. */
  type: string;
  /** The file's extension, without a dot. */
  ext: string;
  /** Tells variants apart, as `linux.x86_64` does. */
  classifier: string | undefined;
  /** The host types, environments and confs that get it. */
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
  /** Sees each inherited artifact, and may change it. */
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
  /** The member that the rule is about. */
  readonly module: ModuleSelector;
  /** It comes before these. */
  readonly before?: ModuleSelector | readonly ModuleSelector[];
  /** It comes after these. */
  readonly after?: ModuleSelector | readonly ModuleSelector[];
  /** Ignores a dependency between the two, to break a cycle. */
  readonly independentOf?: ModuleSelector | readonly ModuleSelector[];
}

/** A member's name, a name that need be no member, a file with a name on each line, or an assembly's members in its order. */
export type OrderEntry =
  | string
  | {
      /** A place for a module that need not be a member. */
      readonly optional: string;
    }
  | {
      /** A file with a name on each line. */
      readonly file: string;
    }
  | {
      /** The members of this assembly, in its order. */
      readonly assembly: string;
    };

export interface OrderGroup {
  /** Default: all that no earlier group took. */
  readonly configurations?: readonly SubsetName[];
  /** The order within the group. */
  readonly order: Order;
}

export type Order =
  | readonly OrderEntry[]
  | {
      /** By organisation and name, or as the members were inherited and declared. */
      readonly by: 'id' | 'declaration';
    }
  | {
      /** Each member comes after what it depends on. */
      readonly by: 'dependencies';
      /** Add to the dependencies, or set some aside. */
      readonly rules?: readonly OrderRule[];
    }
  | {
      /** Group after group. */
      readonly by: 'configuration';
      /** A member is in the first group that has one of its confs. */
      readonly groups: readonly OrderGroup[];
    };

/** A host that does not meet one gets a warning when it deploys. */
export interface Requirements {
  /** A semver range. */
  readonly stowline?: string;
  /** A semver range. */
  readonly node?: string;
  /** Regular expressions for the whole of `java.version` and `java.vendor`. */
  readonly jdk?: {
    /** Must match the whole of the JDK's version. */
    readonly version?: string | RegExp;
    /** Must match the whole of the JDK's vendor, if it states one. */
    readonly vendor?: string | RegExp;
  };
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
  /** Assemblies whose host types, environments, members and artifacts this one takes over. */
  readonly inheritFrom?: readonly Inheritance[];
  /** The kinds of host, each with its members. */
  readonly hostTypes?: Readonly<Record<string, HostTypeDefinition>>;
  /** Where `cartridges` needs some and none is inherited: development, test and production. */
  readonly environments?: readonly string[];
  /** Names for groups of cartridges that only fill the database. */
  readonly initTypes?: readonly string[];
  /** Intershop's cartridges, by environment and init type. */
  readonly cartridges?: readonly CartridgeMembership[];
  /** Other confs, such as `deploy-plugins`. */
  readonly configurations?: Readonly<Record<string, Membership>>;
  /** `org:name:revision`: overrules every other revision of that module, and adds none. */
  readonly force?: readonly string[];
  /** Default: `./cartridge-order.txt` if it exists, else by declaration. */
  readonly order?: Order;
  /** A host that does not meet one of these gets a warning. */
  readonly requires?: Requirements;
  /** Runs at deployment, before components are selected. Default: `./deploy-settings.ts` and `.gradle`, if they exist. */
  readonly settingsScript?: string | false;
}

export interface AssemblyContext extends DefinitionContext {
  /** The folder of the definition. */
  readonly directory: string;
  /** From `--revision`. */
  readonly revision: string | undefined;
  /** Prints messages. */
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
