export interface ModuleId {
  /** The organisation, or Maven's group. */
  readonly org: string;
  /** The module's name, or Maven's artifact id. */
  readonly name: string;
  /** Its version. */
  readonly revision: string;
}

/** A file that a module publishes. */
export interface Artifact {
  /** The file's name, without revision, classifier and extension. */
  readonly name: string;
  /** What it is for, such as `jar` or `local`. */
  readonly type: string;
  /** The file's extension, without a dot. */
  readonly ext: string;
  /** Tells variants apart, as `linux.x86_64` does. */
  readonly classifier?: string;
  /** Extra attributes, by name without the prefix. */
  readonly extra: Readonly<Record<string, string>>;
}

/** A child of a descriptor's `info` in a namespace of its own, such as `e:hostType`. */
export interface ExtraInfo {
  /** Without the prefix. */
  readonly name: string;
  /** The element's attributes. */
  readonly attributes: Readonly<Record<string, string>>;
  /** The element's text. */
  readonly text: string;
}

/** A dependency as its module declares it: the revision may be dynamic. */
export interface DeclaredDependency extends ModuleId {
  /** The confs of the declaring module that hold it. */
  readonly confs: readonly string[];
}

/** A resolved module, from Ivy or Maven. */
export interface Module extends ModuleId {
  /** The artifacts of the confs that were asked for. */
  readonly artifacts: readonly Artifact[];
  /** As its descriptor declares them. */
  readonly dependencies: readonly DeclaredDependency[];
  /** Extra attributes of `info`, by name without the prefix. */
  readonly extra: Readonly<Record<string, string>>;
  /** The further elements of the descriptor's `info`. */
  readonly extraInfo: readonly ExtraInfo[];
  /** The kind of its descriptor. */
  readonly format: 'ivy' | 'maven';
}

export interface HostType {
  /** Such as `webserver`. */
  readonly name: string;
  /** Whether such a host gets the files of the local directory. */
  readonly includeLocal: boolean;
  /** Whether such a host writes the files that hosts share. */
  readonly includeShare: boolean;
  /** Whether such a host gets Intershop's cartridges. */
  readonly includeCartridges: boolean;
  /** Whether such a host gets the cartridges' Javadoc. */
  readonly includeJavadoc: boolean;
}

export interface Assembly extends Module {
  /** The declared host types; `all` is never among them. */
  readonly hostTypes: readonly HostType[];
  /** The names that it declares. */
  readonly environments: readonly string[];
  /** The names of its groups of cartridges that only fill the database. */
  readonly initTypes: readonly string[];
  /** The dependencies in any of these confs, deployed on this host or not, in document order. */
  membersOf(...confs: string[]): readonly ModuleId[];
}
