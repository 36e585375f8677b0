import { inConfs, mappedConfs } from '../repository/confs';
import type { Dependency, Descriptor, Rule } from '../repository/descriptor';
import { moduleKey } from '../repository/module-id';
import { isDynamic } from '../repository/revisions';
import { excludesModule, matchesModule } from '../repository/rules';
import type { DependencyEdge } from './resolution';

interface Step {
  readonly descriptor: Descriptor;
  /** By module: its dependencies in the confs that are walked, as the steps before it leave them. */
  readonly direct: ReadonlyMap<string, Dependency>;
}

/** What the callers on the way to a module impose on it; the outermost comes first. */
export interface Path {
  readonly steps: readonly Step[];
  readonly excludes: readonly Rule[];
  /** The conf at the top. Ivy resolves each of those by itself. */
  readonly scope: string;
}

export interface Mediated {
  readonly dependency: Dependency;
  readonly reason?: DependencyEdge['reason'];
}

export const emptyPath: Path = { steps: [], excludes: [], scope: '' };

/** The excludes come from `confs`, and the revisions from `competing`. */
export function extendPath(outer: Path, descriptor: Descriptor, confs: ReadonlySet<string>, competing = confs): Path {
  const direct = new Map<string, Dependency>();
  const excludes = [...outer.excludes, ...descriptor.excludes.filter((rule) => inConfs(rule, confs))];
  const path = { ...outer, steps: [...outer.steps, { descriptor, direct }], excludes };
  for (const dependency of descriptor.dependencies) {
    const isActive = [...competing].some((conf) => mappedConfs(dependency.mapping, conf).length > 0);
    if (!isActive || excludes.some((rule) => excludesModule(rule, dependency))) continue;
    const key = moduleKey(dependency);
    if (!direct.get(key)?.force) direct.set(key, mediate(dependency, path).dependency);
  }
  return path;
}

/** An `override` or a forced dependency decides for all that lies beneath its module. The outermost wins. */
export function mediate(dependency: Dependency, { steps }: Path, heedsForce = true): Mediated {
  for (const step of steps) {
    const own = step.direct.get(moduleKey(dependency));
    if (own?.force && heedsForce) {
      return {
        dependency: { ...dependency, revision: own.revision },
        reason: own.revision === dependency.revision ? undefined : 'forced',
      };
    }
    // A module's overrides are for what it gets through others, not for what it names itself.
    const overrides = step === steps.at(-1) ? [] : step.descriptor.overrides;
    const override = overrides.findLast((rule) => matchesModule(rule, dependency));
    if (override) return { dependency: { ...dependency, revision: override.revision }, reason: 'overridden' };
  }
  return { dependency };
}

/** The fixed revisions of this module that its callers name. They compete before the walk has reached them. */
export function rivalsOf(dependency: Dependency, { steps }: Path): Dependency[] {
  return steps
    .flatMap(({ direct }) => direct.get(moduleKey(dependency)) ?? [])
    .filter(({ revision }) => !isDynamic(revision));
}
