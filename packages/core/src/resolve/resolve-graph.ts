import {
  expandConfs,
  findConf,
  inConfs,
  intersectedConfs,
  intersectedTargets,
  mappedConfs,
  withExtended,
} from '../repository/confs';
import type { Dependency, Rule } from '../repository/descriptor';
import { artifactKey, formatId, moduleKey } from '../repository/module-id';
import type { PublishedModule } from '../repository/module-source';
import { excludesModule } from '../repository/rules';
import { invalidDescriptor } from '../repository/xml';
import { type Problem, throwProblems } from '../support/error';
import { brokenRanges } from './broken-ranges';
import { Conflicts } from './conflicts';
import type { Caller, GraphNode, GraphRoot } from './graph';
import type { ModuleLoader } from './module-loader';
import { emptyPath, extendPath, mediate, type Path, rivalsOf } from './path';
import { selectArtifacts } from './select-artifacts';

/** A conf of a module, reached by asking for `requested`, which is the conf itself or extends it. */
interface Visit {
  readonly caller: Caller;
  readonly conf: string;
  readonly requested: string;
  /** All the confs that the caller is walked in. */
  readonly active: ReadonlySet<string>;
}

/** Bounds the walk where countless paths, each with other excludes, lead to one module. */
const mostVisits = 32;

/** One depth-first walk, in Ivy's order. */
class Walk {
  private readonly nodes = new Map<string, GraphNode>();
  private readonly visits = new Map<string, (readonly Rule[])[]>();
  private readonly failures = new Map<string, { problem: Problem; callers: Set<string> }>();
  /** A winner is first walked beneath the module that asked for it, whose forced revisions are the ones that count. */
  private readonly postponed: (() => Promise<void>)[] = [];

  constructor(
    private readonly loader: ModuleLoader,
    private readonly conflicts: Conflicts,
    private readonly roots: readonly GraphRoot[],
  ) {}

  async run(): Promise<Caller[]> {
    this.conflicts.startWalk();
    const callers = this.roots.map((root) => ({ ...root, edges: new Map() }));
    for (const caller of callers) await this.enter(caller, caller.confs, emptyPath);
    for (const resume of this.postponed) await resume();
    return callers;
  }

  callers(roots: readonly Caller[]): Caller[] {
    return [...roots, ...this.nodes.values()];
  }

  problems(): Problem[] {
    return [...this.failures.values()].map(({ problem, callers }) => ({
      ...problem,
      message: `${problem.message}\n  asked for by ${[...callers].join(', ')}`,
    }));
  }

  private async enter(caller: Caller, confs: readonly string[], outer: Path): Promise<void> {
    const { descriptor } = caller;
    if (descriptor.dependencies.length === 0) return;
    const active = withExtended(
      descriptor,
      confs.flatMap((conf) => intersectedConfs(descriptor, conf)),
    );
    const path = extendPath(outer, descriptor, active);
    if (this.loader.isRemote) {
      for (const dependency of path.steps.at(-1)?.direct.values() ?? []) this.loader.prefetch(dependency);
    }
    for (const conf of confs) await this.walkConf({ caller, conf, requested: conf, active }, path);
  }

  private async walkConf(visit: Visit, outer: Path): Promise<void> {
    const { caller, conf, requested } = visit;
    const { descriptor } = caller;
    const excludes = this.admit(`${caller.label} ${conf} ${requested}`, outer.excludes);
    if (!excludes) return;
    const path = { ...outer, excludes };
    const declared = findConf(descriptor, conf);
    for (const parent of declared?.extends ?? []) await this.walkConf({ ...visit, conf: parent }, path);
    for (const dependency of descriptor.dependencies) {
      const { mapping } = dependency;
      const targets = declared ? mappedConfs(mapping, conf, requested) : intersectedTargets(descriptor, mapping, conf);
      const isRoot = (root: GraphRoot): boolean => moduleKey(root.descriptor.id) === moduleKey(dependency);
      if (targets.length > 0 && !this.roots.some(isRoot)) await this.walkDependency(visit, dependency, targets, path);
    }
  }

  private async walkDependency(
    visit: Visit,
    dependency: Dependency,
    targets: readonly string[],
    path: Path,
  ): Promise<void> {
    const { caller, conf, requested, active } = visit;
    const excludes = [...path.excludes, ...dependency.excludes.filter((rule) => inConfs(rule, active))];
    // A POM's exclusions spare the dependency that they are written in; Ivy's do not.
    const binding = caller.descriptor.format === 'maven' ? path.excludes : excludes;
    if (binding.some((rule) => excludesModule(rule, dependency))) return;
    const node = await this.follow(caller, dependency, path);
    if (!node) return;
    const confs = targets.flatMap((target) => this.expand(node, target, caller));
    for (const artifact of selectArtifacts(dependency, active, node.descriptor, confs, binding)) {
      node.artifacts.set(artifactKey(artifact), artifact);
    }
    const isCutOff = [conf, requested].some((name) => findConf(caller.descriptor, name)?.transitive === false);
    if (isCutOff || !dependency.transitive) return;
    const descend = (): Promise<void> => this.enter(node, confs, { ...path, excludes });
    const reason = caller.edges.get(dependency)?.reason;
    if (reason === 'evicted' || reason === 'forced') this.postponed.push(descend);
    else await descend();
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
    let { dependency, reason } = mediate(declared, path);
    const relocated = new Set<PublishedModule>();
    for (;;) {
      const { loaded, reason: lost } = await this.conflicts.choose(dependency, rivalsOf(dependency, path));
      if (!loaded.module) return this.fail(loaded.error.problems, caller);
      const { module: published } = loaded;
      const { descriptor } = published;
      const label = formatId(descriptor.id);
      if (!descriptor.relocation) {
        const node = this.nodes.get(label) ?? { label, published, descriptor, edges: new Map(), artifacts: new Map() };
        this.nodes.set(label, node);
        const why = lost ?? reason ?? 'dynamic';
        caller.edges.set(declared, { node, reason: formatId(declared) === label ? undefined : why });
        return node;
      }
      if (relocated.has(published))
        return this.fail(invalidDescriptor(label, 'its relocation leads back to it.').problems, caller);
      relocated.add(published);
      dependency = mediate({ ...dependency, ...descriptor.relocation }, path).dependency;
      reason = 'relocated';
    }
  }

  private expand({ descriptor, published, label }: GraphNode, target: string, caller: Caller): string[] {
    // A module with no descriptor has whatever conf it is asked for.
    const confs = expandConfs(descriptor, published.documents.length > 0 ? target : '*');
    if (confs) return confs;
    const offered = descriptor.confs.filter((conf) => conf.isPublic).map((conf) => conf.name);
    const problem = {
      code: 'CONF_NOT_FOUND',
      message: `${label} has no public conf '${target}'. It has: ${offered.join(', ')}.`,
      hint: `Map the dependency to one of those, as in conf="${target}->${offered[0] ?? 'default'}".`,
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

/** Walks until no eviction is left, so that no module remains which only an evicted revision asked for. */
export async function resolveGraph(roots: readonly GraphRoot[], loader: ModuleLoader): Promise<Caller[]> {
  const conflicts = new Conflicts(loader);
  for (;;) {
    const walk = new Walk(loader, conflicts, roots);
    const callers = await walk.run();
    if (conflicts.isStale) continue;
    throwProblems(walk.problems());
    for (const warning of brokenRanges(walk.callers(callers))) loader.warn(warning);
    return callers;
  }
}
