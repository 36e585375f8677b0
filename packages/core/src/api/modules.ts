export interface ModuleId {
  readonly org: string;
  readonly name: string;
  readonly revision: string;
}

/** A file that a module publishes. */
export interface Artifact {
  readonly name: string;
  readonly type: string;
  readonly ext: string;
  readonly classifier?: string;
  /** Extra attributes, by name without the prefix. */
  readonly extra: Readonly<Record<string, string>>;
}

/** A child of a descriptor's `info` in a namespace of its own, such as `e:hostType`. */
export interface ExtraInfo {
  /** Without the prefix. */
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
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
  readonly dependencies: readonly DeclaredDependency[];
  /** Extra attributes of `info`, by name without the prefix. */
  readonly extra: Readonly<Record<string, string>>;
  readonly extraInfo: readonly ExtraInfo[];
  readonly format: 'ivy' | 'maven';
}

export interface HostType {
  readonly name: string;
  readonly includeLocal: boolean;
  readonly includeShare: boolean;
  readonly includeCartridges: boolean;
  readonly includeJavadoc: boolean;
}

export interface Assembly extends Module {
  /** The declared host types; `all` is never among them. */
  readonly hostTypes: readonly HostType[];
  readonly environments: readonly string[];
  readonly initTypes: readonly string[];
  /** The dependencies in any of these confs, deployed on this host or not, in document order. */
  membersOf(...confs: string[]): readonly ModuleId[];
}
