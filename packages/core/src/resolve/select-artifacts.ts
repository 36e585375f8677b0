import type { Artifact } from '../api/modules';
import { inConfs, intersectedConfs, withExtended } from '../repository/confs';
import type { Dependency, Descriptor, Rule } from '../repository/descriptor';
import { matchesArtifact } from '../repository/rules';

function publishedIn(descriptor: Descriptor, confs: readonly string[]): Artifact[] {
  const alternatives = confs.map((conf) =>
    intersectedConfs(descriptor, conf).map((part) => withExtended(descriptor, [part])),
  );
  return descriptor.artifacts
    .filter((entry) => alternatives.some((parts) => parts.every((part) => inConfs(entry, part))))
    .map(({ artifact }) => artifact);
}

/** What a dependency, declared in `callerConfs`, takes from the `confs` of its module. */
export function selectArtifacts(
  dependency: Dependency,
  callerConfs: ReadonlySet<string>,
  descriptor: Descriptor,
  confs: readonly string[],
  excludes: readonly Rule[],
): Artifact[] {
  // A relocation renames the artifacts that are named after their module.
  const named = dependency.artifacts
    .filter((entry) => inConfs(entry, callerConfs))
    .map(({ artifact }) => (artifact.name === dependency.name ? { ...artifact, name: descriptor.id.name } : artifact));
  const includes = dependency.includes.filter((rule) => inConfs(rule, callerConfs));
  const published = publishedIn(descriptor, confs);
  const matchesAny = (rules: readonly Rule[], artifact: Artifact): boolean =>
    rules.some((rule) => matchesArtifact(rule, descriptor.id, artifact));
  const isNarrowed = named.length > 0 || includes.length > 0;
  const taken = isNarrowed ? [...named, ...published.filter((artifact) => matchesAny(includes, artifact))] : published;
  const own = descriptor.excludes.filter((rule) => inConfs(rule, withExtended(descriptor, confs)));
  return taken.filter((artifact) => !matchesAny(excludes, artifact) && !matchesAny(own, artifact));
}
