import type { Artifact, ExtraInfo, ModuleId } from '../api/modules';

/** An Ivy file, or a POM in Ivy's terms. */
export interface Descriptor {
  /** The revision is empty where the file names none. */
  readonly id: ModuleId;
  readonly format: 'ivy' | 'maven';
  readonly status: string;
  readonly confs: readonly Conf[];
  readonly artifacts: readonly ConfArtifact[];
  readonly dependencies: readonly Dependency[];
  readonly excludes: readonly Rule[];
  readonly overrides: readonly Override[];
  /** The first that matches a module counts. */
  readonly conflictRules?: readonly ConflictRule[];
  /** As `yyyyMMddHHmmss`. */
  readonly publication?: string;
  readonly extra: Readonly<Record<string, string>>;
  readonly extraInfo: readonly ExtraInfo[];
  /** Descriptors that extend this one inherit its defaults. */
  readonly confDefaults?: ConfDefaults;
  /** The module or version that a POM says has taken this one's place. */
  readonly relocation?: ModuleId;
  /** What a POM says, in Maven's own terms. */
  readonly pom?: PomModel;
  /** What the file asks for and we do not do. */
  readonly warnings?: readonly string[];
}

export interface PomDependency {
  readonly org: string;
  readonly name: string;
  readonly revision: string | undefined;
  readonly type: string;
  readonly classifier: string | undefined;
  readonly scope: string | undefined;
  readonly optional: string | undefined;
  readonly exclusions: readonly { readonly org: string; readonly name: string }[];
}

export interface PomModel {
  readonly packaging: string;
  readonly dependencies: readonly PomDependency[];
  readonly managed: readonly PomDependency[];
}

export interface ConfDefaults {
  readonly conf?: string;
  readonly mapping?: string;
  readonly mappingOverride?: boolean;
}

export interface Conf {
  readonly name: string;
  readonly extends: readonly string[];
  readonly isPublic: boolean;
  readonly transitive: boolean;
  readonly extra: Readonly<Record<string, string>>;
}

export interface ConfArtifact {
  readonly artifact: Artifact;
  /** Confs of the declaring module; `*` is all of them. */
  readonly confs: readonly string[];
}

/** From a conf of the declaring module, `*`, `%` or `!conf`, to expressions for the dependency's confs. */
export type ConfMapping = ReadonlyMap<string, readonly string[]>;

export interface Dependency extends ModuleId {
  readonly mapping: ConfMapping;
  readonly force: boolean;
  /** The range of a POM, which Maven lets no other version overrule. */
  readonly hardRange?: string;
  readonly transitive: boolean;
  readonly changing: boolean;
  /** Taken instead of those that the dependency publishes. */
  readonly artifacts: readonly ConfArtifact[];
  readonly includes: readonly Rule[];
  readonly excludes: readonly Rule[];
  readonly extra: Readonly<Record<string, string>>;
}

export type Matcher = 'exact' | 'regexp' | 'exactOrRegexp' | 'glob';

export interface ModulePattern {
  readonly org: string;
  readonly module: string;
  readonly matcher: Matcher;
}

/** An `include` or `exclude`. */
export interface Rule extends ModulePattern {
  readonly artifact: string;
  readonly type: string;
  readonly ext: string;
  readonly confs: readonly string[];
  readonly isFromPom?: boolean;
}

/** Names a conflict manager, or the revisions that may stay. */
export interface ConflictRule extends ModulePattern {
  readonly manager?: string;
  readonly revisions?: readonly string[];
}

export interface Override extends ModulePattern {
  readonly revision: string;
}

export function publicConf(name: string, parents: readonly string[] = []): Conf {
  return { name, extends: parents, isPublic: true, transitive: true, extra: {} };
}

export function jarOf(name: string): Artifact {
  return { name, type: 'jar', ext: 'jar', extra: {} };
}

/** Stands in for a module that has artifacts but no descriptor. */
export function defaultDescriptor(id: ModuleId, format: 'ivy' | 'maven'): Descriptor {
  return {
    id,
    format,
    status: 'release',
    confs: [publicConf('default')],
    artifacts: [{ artifact: jarOf(id.name), confs: ['*'] }],
    dependencies: [],
    excludes: [],
    overrides: [],
    extra: {},
    extraInfo: [],
  };
}
