import type { Artifact } from '../api/modules';
import {
  expandConfs,
  findConf,
  inConfs,
  intersectedConfs,
  intersectedTargets,
  mappedConfs,
  withExtended,
} from '../repository/confs';
import type { Dependency, Descriptor, Rule } from '../repository/descriptor';
import { artifactKey, formatId, moduleKey } from '../repository/module-id';
import type { PublishedModule } from '../repository/module-source';
import { compareRevisions, isDynamic } from '../repository/revisions';
import { excludesModule, matchesArtifact } from '../repository/rules';
import { invalidDescriptor } from '../repository/xml';
import { type Problem, throwProblems } from '../support/error';
import { mediate, type Path } from './mediate';
import type { Loaded, ModuleLoader } from './module-loader';
import type { DependencyEdge } from './resolution';
import { selectArtifacts } from './select-artifacts';

/** Something that declares dependencies: the config, the assembly or a module. */
export interface Caller {
  readonly label: string;
  readonly descriptor: Descriptor;
  readonly edges: Map<Dependency, { readonly node: GraphNode; readonly reason: DependencyEdge['reason'] }>;
}

export interface GraphNode extends Caller {
  readonly published: PublishedModule;
  readonly artifacts: Map<string, Artifact>;
}

/** Where the walk starts, and in which confs. */
export interface GraphRoot {
  readonly label: string;
  readonly descriptor: Descriptor;
  readonly confs: readonly string[];
}

interface Candidate {
  readonly revision: string;
  readonly loaded: Loaded;
}

/** Bounds the walk where countless paths, each with other excludes, lead to one module. */
const mostVisits = 32;

/** One depth-first walk in Ivy's order. It raises `latest` as it meets later revisions. */
class Walk {
  /** Set when a module that was already walked is evicted. */
  isStale = false;
  private readonly nodes = new Map<string, GraphNode>();
  private readonly met = new Set<string>();
  private readonly visits = new Map<string, (readonly Rule[])[]>();
  private readonly failures = new Map<string, { problem: Problem; callers: Set<string> }>();

  constructor(
    private readonly loader: ModuleLoader,
    private readonly latest: Map<string, Candidate>,
    private readonly rootKeys: ReadonlySet<string>,
  ) {}

  problems(): Problem[] {
    return [...this.failures.values()].map(({ problem, callers }) => ({
      ...problem,
      message: `${problem.message}\n  asked for by ${[...callers].join(', ')}`,
    }));
  }

  /** Follows the dependencies in these confs. */
  async enter(caller: Caller, confs: readonly string[], outer: Path): Promise<void> {
    const { descriptor } = caller;
    if (descriptor.dependencies.length === 0) return;
    const active = withExtended(
      descriptor,
      confs.flatMap((conf) => intersectedConfs(descriptor, conf)),
    );
    const isActive = ({ mapping }: Dependency): boolean =>
      [...active].some((conf) => mappedConfs(mapping, conf).length > 0);
    const forced = descriptor.dependencies.filter((dependency) => dependency.force && isActive(dependency));
    const path = {
      callers: [...outer.callers, { descriptor, forced }],
      excludes: [...outer.excludes, ...descriptor.excludes.filter((rule) => inConfs(rule, active))],
    };
    if (this.loader.isRemote) {
      for (const dependency of descriptor.dependencies.filter(isActive)) {
        if (this.isWanted(dependency, path)) this.loader.prefetch(mediate(dependency, path).dependency);
      }
    }
    for (const conf of confs) await this.walkConf(caller, conf, conf, active, path);
  }

  private isWanted(dependency: Dependency, path: Path): boolean {
    return !this.rootKeys.has(moduleKey(dependency)) && !path.excludes.some((rule) => excludesModule(rule, dependency));
  }

  private async walkConf(
    caller: Caller,
    conf: string,
    requested: string,
    active: ReadonlySet<string>,
    outer: Path,
  ): Promise<void> {
    const { descriptor } = caller;
    const excludes = this.admit(`${caller.label} ${conf} ${requested}`, outer.excludes);
    if (!excludes) return;
    const path = { ...outer, excludes };
    const declared = findConf(descriptor, conf);
    for (const parent of declared?.extends ?? []) await this.walkConf(caller, parent, requested, active, path);
    const isTransitive = declared?.transitive !== false && findConf(descriptor, requested)?.transitive !== false;

    for (const dependency of descriptor.dependencies) {
      const expressions = declared
        ? mappedConfs(dependency.mapping, conf, requested)
        : intersectedTargets(descriptor, dependency.mapping, conf);
      if (expressions.length === 0 || !this.isWanted(dependency, path)) continue;
      const node = await this.follow(caller, dependency, path);
      if (!node) continue;
      const confs = expressions.flatMap((expression) => this.expand(node, expression, caller));
      const rules = [...excludes, ...dependency.excludes.filter((rule) => inConfs(rule, active))];
      for (const artifact of selectArtifacts(dependency, active, node.descriptor, confs)) {
        if (!rules.some((rule) => matchesArtifact(rule, dependency, artifact)))
          node.artifacts.set(artifactKey(artifact), artifact);
      }
      if (dependency.transitive && isTransitive) await this.enter(node, confs, { ...path, excludes: rules });
    }
  }

  /** The excludes to walk a conf with; undefined where an earlier visit found all that this one could. */
  private admit(key: string, excludes: readonly Rule[]): readonly Rule[] | undefined {
    const earlier = this.visits.get(key) ?? [];
    if (earlier.some((rules) => rules.every((rule) => excludes.includes(rule)))) return undefined;
    const admitted = earlier.length < mostVisits ? excludes : excludes.filter((rule) => earlier.at(-1)?.includes(rule));
    this.visits.set(key, [...earlier, admitted]);
    return admitted;
  }

  private async follow(caller: Caller, declared: Dependency, path: Path): Promise<GraphNode | undefined> {
    let { dependency, reason }: { dependency: Dependency; reason?: DependencyEdge['reason'] } = mediate(declared, path);
    const trail = new Set<PublishedModule>();
    for (;;) {
      const chosen = await this.choose(dependency, caller);
      if (!chosen) return undefined;
      const { published, isEvicted } = chosen;
      const { descriptor } = published;
      if (trail.has(published))
        return this.fail(
          invalidDescriptor(formatId(descriptor.id), 'its relocation leads back to it.').problems,
          caller,
        );
      trail.add(published);
      if (descriptor.relocation) {
        dependency = mediate({ ...dependency, ...descriptor.relocation }, path).dependency;
        reason = 'relocated';
        continue;
      }
      const label = formatId(descriptor.id);
      const node = this.nodes.get(label) ?? { label, published, descriptor, edges: new Map(), artifacts: new Map() };
      this.nodes.set(label, node);
      const why = isEvicted ? 'evicted' : (reason ?? 'dynamic');
      caller.edges.set(declared, { node, reason: formatId(declared) === label ? undefined : why });
      return node;
    }
  }

  /** The latest revision so far. A fixed revision that has already lost is not even read. */
  private async choose(
    dependency: Dependency,
    caller: Caller,
  ): Promise<{ published: PublishedModule; isEvicted: boolean } | undefined> {
    const key = moduleKey(dependency);
    let best = this.latest.get(key);
    let { revision } = dependency;
    if (isDynamic(revision) || !best || compareRevisions(revision, best.revision) > 0) {
      const loaded = await this.loader.load(dependency);
      if (!loaded.module && isDynamic(revision)) return this.fail(loaded.error.problems, caller);
      revision = loaded.module?.descriptor.id.revision ?? revision;
      if (!best || compareRevisions(revision, best.revision) > 0) {
        this.isStale ||= this.met.has(key);
        best = { revision, loaded };
        this.latest.set(key, best);
      }
    }
    this.met.add(key);
    if (!best.loaded.module) return this.fail(best.loaded.error.problems, caller);
    return { published: best.loaded.module, isEvicted: revision !== best.revision };
  }

  private expand({ descriptor, published, label }: GraphNode, expression: string, caller: Caller): string[] {
    // A module with no descriptor has whatever conf it is asked for.
    const confs = expandConfs(descriptor, published.documents.length > 0 ? expression : '*');
    if (confs) return confs;
    const offered = descriptor.confs.filter((conf) => conf.isPublic).map((conf) => conf.name);
    const problem = {
      code: 'CONF_NOT_FOUND',
      message: `${label} has no public conf '${expression}'. It has: ${offered.join(', ')}.`,
      hint: `Map the dependency to one of those, as in conf="${expression}->${offered[0] ?? 'default'}".`,
    };
    return this.fail([problem], caller) ?? [];
  }

  private fail(problems: readonly Problem[], caller: Caller): undefined {
    for (const problem of problems) {
      const failure = this.failures.get(problem.message) ?? { problem, callers: new Set() };
      this.failures.set(problem.message, failure);
      failure.callers.add(caller.label);
    }
  }
}

/** Walks until no eviction is left, so that nothing remains which only an evicted revision asked for. */
export async function resolveGraph(roots: readonly GraphRoot[], loader: ModuleLoader): Promise<Caller[]> {
  const latest = new Map<string, Candidate>();
  const rootKeys = new Set(roots.map(({ descriptor }) => moduleKey(descriptor.id)));
  for (;;) {
    const walk = new Walk(loader, latest, rootKeys);
    const callers = roots.map((root) => ({ ...root, edges: new Map() }));
    for (const caller of callers) await walk.enter(caller, caller.confs, { callers: [], excludes: [] });
    if (walk.isStale) continue;
    throwProblems(walk.problems());
    return callers;
  }
}
