import type { ModuleId } from '../../api/modules';
import { expandConfs } from '../../repository/confs';
import {
  type ConfArtifact,
  type Dependency,
  defaultDescriptor,
  publicConf,
  type Rule,
} from '../../repository/descriptor';
import { artifactKey, formatId, moduleKey } from '../../repository/module-id';
import { acceptsRevision, compareRevisions, isDynamic } from '../../repository/revisions';
import type { Caller, GraphNode } from '../../resolve/graph';
import { dependencyOn, type ModuleLoader } from '../../resolve/module-loader';
import { resolveGraph } from '../../resolve/resolve-graph';
import { selectArtifacts } from '../../resolve/select-artifacts';
import type { Reporter } from '../../support/reporter';
import { selects } from '../selects';
import type { Exclusion } from './declare-members';

export interface MemberRequest {
  readonly id: ModuleId;
  readonly confs: readonly string[];
  readonly inherited: readonly Dependency[];
  /** What the bases say of themselves, so that a revision which the heir has changed is looked up. */
  readonly vouchedFor: ReadonlySet<string>;
  readonly included: readonly Dependency[];
  readonly exclusions: readonly Exclusion[];
  readonly forced: readonly Dependency[];
  readonly loader: ModuleLoader;
  readonly reporter: Reporter;
}

function ruleOf(selector: string): Rule {
  const [module = '*', org = '*'] = selector.split(':').reverse();
  return { org, module, matcher: 'exact', artifact: '*', type: '*', ext: '*', confs: ['*'] };
}

/** Each module after those that it needs. */
function nodesBeneath({ descriptor, edges }: Caller, seen = new Set<GraphNode>()): GraphNode[] {
  return descriptor.dependencies.flatMap((dependency) => {
    const node = edges.get(dependency)?.node;
    if (!node || seen.has(node)) return [];
    seen.add(node);
    return [...nodesBeneath(node, seen), node];
  });
}

/**
 * A flat list cannot say why a module is there, so it names artifacts where `default` would give others.
 * `keepsUsual` is for a module that is also inherited as it is.
 */
function namedArtifacts({ descriptor, artifacts, label }: GraphNode, keepsUsual: boolean): ConfArtifact[] {
  const usual = selectArtifacts(
    dependencyOn(label),
    new Set(),
    descriptor,
    expandConfs(descriptor, 'default') ?? [],
    [],
  );
  const isUsual = [...artifacts.keys()].every((key) => usual.some((artifact) => artifactKey(artifact) === key));
  return isUsual
    ? []
    : [...(keepsUsual ? usual : []), ...artifacts.values()].map((artifact) => ({ artifact, confs: ['*'] }));
}

function merge(entries: readonly Dependency[]): Dependency[] {
  const members = new Map<string, Dependency>();
  for (const entry of entries) {
    const known = members.get(moduleKey(entry));
    const mapping = new Map([...entry.mapping, ...(known?.mapping ?? [])].sort(([a], [b]) => (a < b ? -1 : 1)));
    const named = [...(known?.artifacts ?? []), ...entry.artifacts].map(({ artifact }) => artifact);
    const artifacts = [
      ...new Map(named.map((artifact) => [artifactKey(artifact), { artifact, confs: ['*'] }])).values(),
    ];
    members.set(moduleKey(entry), { ...(known ?? entry), mapping, artifacts, transitive: false });
  }
  return [...members.values()];
}

class Members {
  /** By `org:name`: the revisions that hold whatever else is asked for. */
  private readonly pins: Map<string, Dependency>;
  /** By `org:name`: the latest of those that are inherited as they are. */
  private readonly inheritedRevisions = new Map<string, Dependency>();
  private readonly toResolve: readonly Dependency[];
  private readonly inherited: readonly Dependency[];

  constructor(private readonly request: MemberRequest) {
    this.pins = new Map(request.forced.map((id) => [moduleKey(id), id]));
    this.inherited = request.inherited.flatMap((dependency) => this.unlessExcluded(dependency));
    // A member of a flat assembly is taken at its word: it may be in no repository that this build can reach.
    const isSettled = (dependency: Dependency): boolean =>
      !dependency.transitive &&
      !isDynamic(dependency.revision) &&
      request.vouchedFor.has(formatId(this.pinned(dependency)));
    for (const dependency of this.inherited.filter(isSettled)) {
      const rival = this.inheritedRevisions.get(moduleKey(dependency));
      if (rival && compareRevisions(rival.revision, dependency.revision) >= 0) continue;
      this.inheritedRevisions.set(moduleKey(dependency), dependency);
    }
    this.toResolve = [
      ...this.inherited.filter((dependency) => !isSettled(dependency)),
      ...request.included.flatMap((dependency) => this.unlessExcluded(dependency)),
    ];
  }

  async resolve(): Promise<Dependency[]> {
    for (const node of await this.settleRevisions())
      this.pins.set(moduleKey(node.descriptor.id), dependencyOn(node.label));
    for (const [key, dependency] of this.inheritedRevisions) if (!this.pins.has(key)) this.pins.set(key, dependency);
    const labelsByConf = new Map<string, Set<string>>();
    for (const conf of this.request.confs)
      labelsByConf.set(conf, new Set((await this.walk([conf])).map(({ label }) => label)));
    const found = (await this.walk(this.request.confs)).map((node) => ({
      ...dependencyOn(node.label),
      mapping: new Map(
        [...labelsByConf].filter(([, labels]) => labels.has(node.label)).map(([conf]) => [conf, ['default']]),
      ),
      artifacts: namedArtifacts(
        node,
        this.inheritedRevisions.get(moduleKey(node.descriptor.id))?.artifacts.length === 0,
      ),
    }));
    this.warnOfEvictions();
    const members = merge([...this.inherited.map((dependency) => this.pinned(dependency)), ...found]);
    return members.filter(({ mapping }) => mapping.size > 0);
  }

  /** One revision of each module for the whole assembly: the latest of all that are asked for or inherited. */
  private async settleRevisions(): Promise<GraphNode[]> {
    for (;;) {
      const nodes = await this.walk(this.request.confs);
      const later = nodes.flatMap(({ descriptor: { id } }) => {
        const inherited = this.pins.has(moduleKey(id)) ? undefined : this.inheritedRevisions.get(moduleKey(id));
        return inherited && compareRevisions(inherited.revision, id.revision) > 0 ? inherited : [];
      });
      if (later.length === 0) return nodes;
      for (const dependency of later) this.pins.set(moduleKey(dependency), dependency);
    }
  }

  private async walk(confs: readonly string[]): Promise<GraphNode[]> {
    const { id, exclusions, loader } = this.request;
    // One dependency for each conf, as what is excluded beneath it differs by conf.
    const dependencies = this.toResolve.flatMap((dependency) =>
      [...dependency.mapping]
        .filter(([conf]) => confs.includes(conf))
        .map(([conf, targets]) => ({
          ...this.pinned(dependency),
          mapping: new Map([[conf, targets]]),
          excludes: [
            ...dependency.excludes,
            ...exclusions.filter((exclusion) => exclusion.confs.includes(conf)).map(({ selector }) => ruleOf(selector)),
          ],
        })),
    );
    const overrides = [...this.pins.values()].map(
      ({ org, name, revision }) => ({ org, module: name, matcher: 'exact', revision }) as const,
    );
    const descriptor = {
      ...defaultDescriptor(id, 'ivy'),
      confs: confs.map((conf) => publicConf(conf)),
      dependencies,
      overrides,
    };
    const callers = await resolveGraph([{ label: formatId(id), descriptor, confs }], loader);
    return callers.flatMap((caller) => nodesBeneath(caller));
  }

  private pinned(dependency: Dependency): Dependency {
    return { ...dependency, revision: this.pins.get(moduleKey(dependency))?.revision ?? dependency.revision };
  }

  private unlessExcluded(dependency: Dependency): Dependency[] {
    const exclusions = this.request.exclusions.filter(({ selector }) => selects(selector, dependency));
    const mapping = new Map(
      [...dependency.mapping].filter(([conf]) => !exclusions.some(({ confs }) => confs.includes(conf))),
    );
    return mapping.size > 0 ? [{ ...dependency, mapping }] : [];
  }

  private warnOfEvictions(): void {
    const { included, forced, reporter } = this.request;
    for (const asked of included) {
      const { revision } = this.pinned(asked);
      const isMet = isDynamic(asked.revision) ? acceptsRevision(asked.revision, revision) : asked.revision === revision;
      if (isMet || revision === asked.revision || forced.some((id) => moduleKey(id) === moduleKey(asked))) continue;
      reporter.warn(
        `${formatId(asked)} is included, but ${revision} is inherited or needed, and wins. 'force' overrules that.`,
      );
    }
  }
}

/** The flat, pinned members: the inherited ones in their order, then the others, each after what it needs. */
export function resolveMembers(request: MemberRequest): Promise<Dependency[]> {
  return new Members(request).resolve();
}
