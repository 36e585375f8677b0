import {
  expandConfs,
  findConf,
  inConfs,
  intersectedConfs,
  intersectedTargets,
  mappedConfs,
  withExtended,
} from '../repository/confs';
import type { Dependency } from '../repository/descriptor';
import { artifactKey, formatId, moduleKey } from '../repository/module-id';
import type { PublishedModule } from '../repository/module-source';
import { excludesModule } from '../repository/rules';
import { invalidDescriptor } from '../repository/xml';
import { type Problem, throwProblems } from '../support/error';
import { brokenRanges } from './broken-ranges';
import { ConflictManagers } from './conflict-managers';
import { Conflicts } from './conflicts';
import { type Caller, configLabel, type GraphNode, type GraphRoot, nodeOf } from './graph';
import { IvyDifferences } from './ivy-differences';
import type { ModuleLoader } from './module-loader';
import { emptyPath, extendPath, mediate, type Path, rivalsOf } from './path';
import { artifactsFor, narrowingOf } from './select-artifacts';
import { Visits } from './visits';

/** A conf of a module, reached by asking for `requested`, which is the conf itself or extends it. */
interface Visit {
  readonly caller: Caller;
  readonly conf: string;
  readonly requested: string;
  /** All the confs that the caller is walked in. */
  readonly active: ReadonlySet<string>;
}

/** One depth-first walk, in Ivy's order. */
class Walk {
  readonly differences = new IvyDifferences();
  readonly nodes = new Map<string, GraphNode>();
  private readonly visits = new Visits();
  private readonly failures = new Map<string, { problem: Problem; callers: Set<string> }>();
  /** A winner is first walked beneath the module that asked for it, whose forced revisions are the ones that count. */
  private readonly postponed: (() => Promise<void>)[] = [];

  constructor(
    private readonly loader: ModuleLoader,
    private readonly conflicts: Conflicts,
    private readonly managers: ConflictManagers,
    private readonly roots: readonly GraphRoot[],
  ) {}

  private get isIntershop(): boolean {
    return this.roots.some(({ descriptor }) => descriptor.extraInfo.some(({ name }) => name === 'hostType'));
  }

  async run(): Promise<Caller[]> {
    this.conflicts.startWalk();
    const callers = this.roots.map((root) => ({ ...root, edges: new Map(), asks: new Map() }));
    for (const caller of callers) await this.enterEach(caller, caller.confs, emptyPath);
    for (const resume of this.postponed) await resume();
    return callers;
  }

  problems(): Problem[] {
    return [...this.failures.values()].map(({ problem, callers }) => ({
      ...problem,
      message: `${problem.message}\n  asked for by ${[...callers].join(', ')}`,
    }));
  }

  /** `beside` are confs that are walked by themselves, and whose revisions compete with those of `confs`. */
  private async enter(caller: Caller, confs: readonly string[], outer: Path, beside = confs): Promise<void> {
    const { descriptor } = caller;
    if (descriptor.dependencies.length === 0) return;
    const extended = (names: readonly string[]): Set<string> =>
      withExtended(
        descriptor,
        names.flatMap((conf) => intersectedConfs(descriptor, conf)),
      );
    const active = extended(confs);
    const path = extendPath(outer, descriptor, active, beside === confs ? active : extended(beside));
    if (this.loader.isRemote) {
      for (const dependency of path.steps.at(-1)?.direct.values() ?? []) this.loader.prefetch(dependency);
    }
    for (const conf of confs) await this.walkConf({ caller, conf, requested: conf, active }, path);
  }

  /** For the assembly and for what the config names, as Ivy does for the module that it resolves. */
  private async enterEach(caller: Caller, confs: readonly string[], outer: Path): Promise<void> {
    for (const scope of confs) await this.enter(caller, [scope], { ...outer, scope }, confs);
  }

  private async walkConf(visit: Visit, outer: Path): Promise<void> {
    const { caller, conf } = visit;
    const { descriptor } = caller;
    const key = `${outer.scope} ${caller.label} ${conf}`;
    if ((this.visits.firstRequestOf(key) ?? visit.requested) !== visit.requested)
      this.differences.noteRepeated(caller, conf, visit.requested);
    const admission = this.visits.admit(key, visit.requested, outer.excludes);
    if (!admission) return;
    const { excludes, requested } = admission;
    const path = { ...outer, excludes };
    const declared = findConf(descriptor, conf);
    for (const parent of declared?.extends ?? []) await this.walkConf({ ...visit, conf: parent }, path);
    for (const dependency of descriptor.dependencies) {
      const { mapping } = dependency;
      const targets = declared ? mappedConfs(mapping, conf, requested) : intersectedTargets(descriptor, mapping, conf);
      const isRoot = (root: GraphRoot): boolean => moduleKey(root.descriptor.id) === moduleKey(dependency);
      if (targets.length > 0 && !this.roots.some(isRoot))
        await this.walkDependency({ ...visit, requested }, dependency, targets, path);
    }
  }

  private async walkDependency(
    { caller, conf, requested, active }: Visit,
    dependency: Dependency,
    targets: readonly string[],
    path: Path,
  ): Promise<void> {
    const { scope } = path;
    const { descriptor: from } = caller;
    const excludes = [...path.excludes, ...dependency.excludes.filter((rule) => inConfs(rule, active))];
    // A POM's exclusions spare the dependency that they are written in; Ivy's do not.
    const binding = from.format === 'maven' ? path.excludes : excludes;
    const against = binding.filter((rule) => excludesModule(rule, dependency));
    if (against.length > 0) return this.differences.noteExcluded({ dependency, scope, targets }, against);
    this.differences.noteFollowed(caller, dependency, scope);
    const node = await this.follow(caller, dependency, path);
    if (!node) return;
    const reason = caller.edges.get(dependency)?.reason;
    const isInherited = reason === 'evicted' || reason === 'forced';
    const confs = targets.flatMap((target) => this.expand(node, target, caller));
    const isConfig = caller.label === configLabel;
    const isPooled = from.format === 'ivy' && !isConfig;
    const narrowing = narrowingOf(dependency, new Set([conf]), node.descriptor);
    // Only the conf that was asked for decides, not one that it extends.
    const isCutOff = intersectedConfs(from, requested).some((name) => findConf(from, name)?.transitive === false);
    const isTransitive = dependency.transitive && !isCutOff;
    node.usages.push({
      dependency,
      scope,
      targets,
      confs,
      excludes: binding,
      isPooled,
      isTransitive,
      isInherited,
      ...narrowing,
    });
    if (!isTransitive) return;
    const descend = (): Promise<void> => this[isConfig ? 'enterEach' : 'enter'](node, confs, { ...path, excludes });
    if (isInherited) this.postponed.push(descend);
    else await descend();
  }

  private async follow(caller: Caller, declared: Dependency, path: Path): Promise<GraphNode | undefined> {
    const asked = mediate(declared, path, false);
    caller.asks.set(declared, asked.dependency);
    let { dependency, reason } = this.managers.decides(declared) ? asked : mediate(declared, path);
    const relocated = new Set<PublishedModule>();
    for (;;) {
      const choice = await (this.managers.decides(dependency)
        ? this.managers.choose(dependency)
        : this.conflicts.choose(dependency, rivalsOf(dependency, path)));
      if (!choice) return undefined;
      const { loaded, reason: lost } = choice;
      if (!loaded.module) return this.fail(loaded.error.problems, caller);
      const { module: published } = loaded;
      const { descriptor } = published;
      const label = formatId(descriptor.id);
      if (!descriptor.relocation) {
        const node = this.nodes.get(label) ?? nodeOf(published);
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

  private expand(node: GraphNode, target: string, caller: Caller): string[] {
    const { descriptor, published, label } = node;
    // Intershop's tools and the config ask every module for this conf.
    if (target === 'default' && !findConf(descriptor, target) && caller.label !== configLabel && !this.isIntershop)
      this.differences.noteWithoutDefault(node);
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
  const managers = new ConflictManagers(loader, conflicts);
  for (;;) {
    const walk = new Walk(loader, conflicts, managers, roots);
    const callers = await walk.run();
    const all = [...callers, ...walk.nodes.values()];
    if (conflicts.isStale || (await managers.review(callers, all))) continue;
    throwProblems(walk.problems());
    managers.conclude();
    for (const { usages, descriptor, artifacts } of walk.nodes.values())
      for (const artifact of artifactsFor(usages, descriptor)) artifacts.set(artifactKey(artifact), artifact);
    for (const warning of [...brokenRanges(all), ...walk.differences.conclude([...walk.nodes.values()])])
      loader.warn(warning);
    return callers;
  }
}
