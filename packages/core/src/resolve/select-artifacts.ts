import type { Artifact } from '../api/modules';
import { inConfs, intersectedConfs, withExtended } from '../repository/confs';
import type { Dependency, Descriptor, Rule } from '../repository/descriptor';
import { matchesArtifact } from '../repository/rules';

/** One way in which a module is asked for. */
export interface Usage {
  readonly dependency: Dependency;
  readonly scope: string;
  /** As the mapping writes them. */
  readonly targets: readonly string[];
  /** The confs of the module that the targets mean. */
  readonly confs: readonly string[];
  readonly named: readonly Artifact[];
  readonly includes: readonly Rule[];
  readonly excludes: readonly Rule[];
  /** Ivy applies the rules of all that ask for a module to all the confs that they ask for. POMs and the config do not. */
  readonly isPooled: boolean;
  readonly isTransitive: boolean;
  /** It asked for a revision that has lost. */
  readonly isInherited?: boolean;
}

function publishedIn(descriptor: Descriptor, confs: readonly string[]): Artifact[] {
  const alternatives = confs.map((conf) =>
    intersectedConfs(descriptor, conf).map((part) => withExtended(descriptor, [part])),
  );
  return descriptor.artifacts
    .filter(
      (entry) =>
        confs.some((conf) => entry.confs.includes(conf)) ||
        alternatives.some((parts) => parts.every((part) => inConfs(entry, part))),
    )
    .map(({ artifact }) => artifact);
}

/** The `artifact` and `include` elements of a dependency that hold in `callerConfs`. */
export function narrowingOf(
  dependency: Dependency,
  callerConfs: ReadonlySet<string>,
  { id }: Descriptor,
): Pick<Usage, 'named' | 'includes'> {
  return {
    // A relocation renames the artifacts that are named after their module.
    named: dependency.artifacts
      .filter((entry) => inConfs(entry, callerConfs))
      .map(({ artifact }) => (artifact.name === dependency.name ? { ...artifact, name: id.name } : artifact)),
    includes: dependency.includes.filter((rule) => inConfs(rule, callerConfs)),
  };
}

export function poolOf(usage: Usage, usages: readonly Usage[]): Usage[] {
  return usage.isPooled ? usages.filter((other) => other.isPooled && other.scope === usage.scope) : [usage];
}

export function isPlain({ dependency: { artifacts, includes } }: Usage): boolean {
  return artifacts.length + includes.length === 0;
}

/** Ivy takes all artifacts if one way chooses some and another does not. It sees no choice behind a mapping from `*`. */
export function isNarrowedInIvy(pool: readonly Usage[]): boolean {
  const chooses = ({ includes, dependency: { artifacts, mapping } }: Usage): boolean =>
    includes.length > 0 ||
    artifacts.some(
      (entry) => inConfs(entry, new Set(mapping.keys())) && [...mapping.keys()].some((conf) => /^[^*%!]/.test(conf)),
    );
  const isMixed = pool.some(chooses) && !pool.every(chooses);
  return !isMixed && pool.some(({ named, includes }) => named.length + includes.length > 0);
}

/** What all these take from a module. An exclude holds only if each of a pool has one. */
export function artifactsFor(usages: readonly Usage[], descriptor: Descriptor): Artifact[] {
  const matchesAny = (rules: readonly Rule[], artifact: Artifact): boolean =>
    rules.some((rule) => matchesArtifact(rule, descriptor.id, artifact));
  return usages.flatMap((usage) => {
    const { confs, named } = usage;
    const pool = poolOf(usage, usages);
    const includes = pool.flatMap((other) => other.includes);
    const isNarrowed = !pool.some(isPlain) && isNarrowedInIvy(pool);
    const published = publishedIn(descriptor, confs).filter(
      (artifact) => !isNarrowed || matchesAny(includes, artifact),
    );
    const own = descriptor.excludes.filter((rule) => inConfs(rule, withExtended(descriptor, confs)));
    return [...named, ...published].filter(
      (artifact) => !matchesAny(own, artifact) && pool.some(({ excludes }) => !matchesAny(excludes, artifact)),
    );
  });
}

/** What one dependency, declared in `callerConfs`, takes from the `confs` of its module. */
export function selectArtifacts(
  dependency: Dependency,
  callerConfs: ReadonlySet<string>,
  descriptor: Descriptor,
  confs: readonly string[],
  excludes: readonly Rule[],
): Artifact[] {
  const narrowing = narrowingOf(dependency, callerConfs, descriptor);
  const usage = {
    dependency,
    scope: '',
    targets: confs,
    confs,
    excludes,
    isPooled: false,
    isTransitive: false,
    ...narrowing,
  };
  return artifactsFor([usage], descriptor);
}
