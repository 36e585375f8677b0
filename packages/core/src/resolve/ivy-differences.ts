import { expandConfs, findConf, groupMembers, mappedConfs, withExtended } from '../repository/confs';
import type { Dependency, Rule } from '../repository/descriptor';
import { formatId, moduleKey } from '../repository/module-id';
import type { Caller, GraphNode } from './graph';
import { isNarrowedInIvy, isPlain, poolOf, type Usage } from './select-artifacts';

type Way = Pick<Usage, 'dependency' | 'scope' | 'targets'>;

function confsOf({ descriptor }: GraphNode, usages: readonly Usage[]): Set<string> {
  return withExtended(
    descriptor,
    usages.flatMap(({ confs }) => confs),
  );
}

/** The first conf that these expressions mean and that nobody has asked of the module. */
function untaken(node: GraphNode | undefined, expressions: readonly string[]): string | undefined {
  const taken = node && confsOf(node, node.usages);
  return (
    node && expressions.flatMap((text) => expandConfs(node.descriptor, text) ?? []).find((conf) => !taken?.has(conf))
  );
}

/** Ivy notes the confs that are asked of a module in one place, and may walk those of an intransitive way on another. */
function ofMixedWays(node: GraphNode): string[] {
  const walked = confsOf(
    node,
    node.usages.filter(({ isTransitive }) => isTransitive),
  );
  const cut = confsOf(
    node,
    node.usages.filter(({ isTransitive, isPooled }) => isPooled && !isTransitive),
  );
  const conf = [...cut].find(
    (name) =>
      !walked.has(name) && node.descriptor.dependencies.some(({ mapping }) => mappedConfs(mapping, name).length > 0),
  );
  if (walked.size === 0 || conf === undefined) return [];
  return [
    `Only an intransitive way asks for the conf '${conf}' of ${node.label}, so its dependencies are left out. Ivy may take them.`,
  ];
}

function ofEvicted(node: GraphNode): string[] {
  const own = confsOf(
    node,
    node.usages.filter(({ isInherited }) => !isInherited),
  );
  const conf = [...confsOf(node, node.usages)].find((name) => !own.has(name));
  if (node.descriptor.format !== 'ivy' || own.size === 0 || conf === undefined) return [];
  return [
    `The conf '${conf}' of ${node.label} is deployed, as it was asked of a revision that has lost. Ivy may leave it out.`,
  ];
}

function ofNamedArtifacts({ label, usages }: GraphNode): string[] {
  if (!usages.some(({ named }) => named.length > 0)) return [];
  if (!usages.some((usage) => isPlain(usage) && isNarrowedInIvy(poolOf(usage, usages)))) return [];
  return [
    `One dependency on ${label} names artifacts and another does not. Both get theirs, where Ivy takes only the named ones.`,
  ];
}

/** Ivy takes a group on the right of a mapping for `*`, and now and then a fallback or a wildcard for a conf's name. */
function ofExpressions(node: GraphNode): string[] {
  const { label, descriptor, edges, usages } = node;
  const targets = new Set(
    usages.flatMap((usage) => (usage.isPooled && descriptor.format === 'ivy' ? usage.targets : [])),
  );
  return [...targets].flatMap((target) => {
    if (findConf(descriptor, target)) return [];
    if (groupMembers(descriptor.confs, target)) {
      const conf = untaken(node, ['*']);
      return conf
        ? `The conf '${conf}' of ${label} is left out, as it is not in ${target}. Ivy takes all public confs for a group.`
        : [];
    }
    return [...edges].flatMap(([{ mapping }, { node: below }]) => {
      const conf = /[(*]/.test(target) ? untaken(below, mappedConfs(mapping, target)) : undefined;
      return conf
        ? `The conf '${conf}' of ${below.label} is left out. Ivy may take it, as ${label} is asked for '${target}'.`
        : [];
    });
  });
}

/** Watches a walk for the cases in which Apache Ivy's result depends on the order of its own, or is an error. */
export class IvyDifferences {
  private readonly excluded = new Map<Dependency, Way[]>();
  private readonly foregone: { caller: Caller; dependency: Dependency; targets: readonly string[] }[] = [];
  private readonly withoutDefault = new Set<string>();
  private readonly warnings: string[] = [];

  noteExcluded(way: Way, rules: readonly Rule[]): void {
    if (rules.some(({ isFromPom }) => !isFromPom))
      this.excluded.set(way.dependency, [...(this.excluded.get(way.dependency) ?? []), way]);
  }

  noteFollowed({ label }: Caller, dependency: Dependency, scope: string): void {
    if (!this.excluded.get(dependency)?.some((way) => way.scope === scope)) return;
    this.warnings.push(
      `${formatId(dependency)} is deployed, as only some of the ways to ${label} exclude it. Ivy may leave it out.`,
    );
  }

  /** `conf` is reached by asking for `requested`, after another conf has come first. */
  noteRepeated(caller: Caller, conf: string, requested: string): void {
    for (const dependency of caller.descriptor.dependencies) {
      const usesSign = [...dependency.mapping.values()].some((list) => list.some((target) => target.startsWith('#')));
      if (usesSign)
        this.foregone.push({ caller, dependency, targets: mappedConfs(dependency.mapping, conf, requested) });
    }
  }

  noteWithoutDefault({ label }: GraphNode): void {
    this.withoutDefault.add(label);
  }

  conclude(nodes: readonly GraphNode[]): string[] {
    const ofSigns = this.foregone.flatMap(({ caller, dependency, targets }) => {
      const node = caller.edges.get(dependency)?.node;
      const conf = untaken(node, targets);
      if (!conf) return [];
      return `The conf '${conf}' of ${node?.label} is left out: the # in ${caller.label} stands only for the first conf that is asked for.`;
    });
    const ofExcluded = [...this.excluded.values()].flat().flatMap(({ dependency, targets }) => {
      const node = nodes.find(({ descriptor }) => moduleKey(descriptor.id) === moduleKey(dependency));
      const conf = untaken(node, targets);
      return conf
        ? `The conf '${conf}' of ${node?.label} is left out, as the way that asks for it excludes the module. Ivy may take it.`
        : [];
    });
    const ofDefault = `The conf 'default' is asked of modules that have none, so all their public confs are deployed, where Ivy fails: ${[...this.withoutDefault].join(', ')}.`;
    return [
      ...this.warnings,
      ...ofSigns,
      ...ofExcluded,
      ...nodes.flatMap((node) => [
        ...(node.usages.length > 1 ? [ofMixedWays, ofEvicted, ofNamedArtifacts].flatMap((find) => find(node)) : []),
        ...ofExpressions(node),
      ]),
      ...(this.withoutDefault.size > 0 ? [ofDefault] : []),
    ];
  }
}
