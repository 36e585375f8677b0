import type { Artifact, ModuleId } from '../../api/modules';
import { inConfs, mappedConfs, withExtended } from '../../repository/confs';
import type { Dependency, Descriptor } from '../../repository/descriptor';
import { formatId } from '../../repository/module-id';
import type { PublishedModule } from '../../repository/module-source';
import { idOf } from '../../resolve/describe-module';
import { declarationsOf } from '../../resolve/host-types';
import { checkOptions } from '../../support/check-options';
import { listOf } from '../../support/list-of';
import type { Reporter } from '../../support/reporter';
import { suggest } from '../../support/suggest';
import type { ArtifactFilter, DependencyFilter, Inheritance, InheritanceFilters } from '../definitions/assembly';
import { checkedArtifact } from '../publish/pack-artifact';
import { selects } from '../selects';
import { checkSelectors } from './check-assembly';
import { confsNamed, type Subsets } from './subsets';

/** An assembly to inherit from, and how. */
export interface Base {
  readonly inheritance: Inheritance;
  readonly published: PublishedModule;
}

export interface InheritedFile {
  readonly artifact: Artifact;
  readonly confs: readonly string[];
  readonly from: ModuleId;
  fetch(): Promise<string>;
}

type Test<Item> = (item: Item, conf: string) => boolean;

export function subsetsOf(descriptor: Descriptor): Subsets {
  const confs = descriptor.confs.filter(({ isPublic }) => isPublic).map(({ name }) => name);
  const declared = declarationsOf(descriptor);
  // Older assemblies have the conf without declaring the init type.
  const initTypes = new Set([...declared.initTypes, ...(confs.includes('init-cartridges') ? ['init'] : [])]);
  return { ...declared, initTypes: [...initTypes], confs };
}

function dependencyTest(filter: DependencyFilter, descriptor: Descriptor, reporter: Reporter): Test<ModuleId> {
  if (typeof filter === 'function') return filter;
  const options = typeof filter === 'string' ? { modules: [filter] } : filter;
  checkOptions<object>('A filter of dependencies', options, {
    modules: options?.from ? 'array' : 'array!',
    from: 'array',
  });
  checkSelectors('a filter of dependencies', options.modules);
  for (const selector of options.modules ?? []) {
    if (descriptor.dependencies.some((dependency) => selects(selector, dependency))) continue;
    const names = descriptor.dependencies.map(({ name }) => name);
    reporter.warn(`${formatId(descriptor.id)} has no member '${selector}'. ${suggest(selector, names)}`);
  }
  const confs = options.from && confsNamed(subsetsOf(descriptor), options.from);
  return (id, conf) =>
    (confs?.includes(conf) ?? true) && (options.modules?.some((selector) => selects(selector, id)) ?? true);
}

function artifactTest(filter: ArtifactFilter, descriptor: Descriptor): Test<Artifact> {
  if (typeof filter === 'function') return filter;
  const kind = 'string|array';
  checkOptions('A filter of artifacts', filter, { name: kind, type: kind, ext: kind, classifier: kind, from: kind });
  const confs = filter.from === undefined ? undefined : confsNamed(subsetsOf(descriptor), listOf(filter.from));
  return (artifact, conf) =>
    (confs?.includes(conf) ?? true) &&
    (['name', 'type', 'ext', 'classifier'] as const).every(
      (key) => filter[key] === undefined || listOf(filter[key]).includes(artifact[key] ?? ''),
    );
}

/** An item passes if the filters of the whole assembly, and of each subset that holds the conf, let it. */
function compileFilters<Item>(
  { inheritance, published }: Base,
  testsOf: (filters: InheritanceFilters) => { include?: Test<Item>[]; exclude?: Test<Item>[] },
): Test<Item> {
  const subsets = subsetsOf(published.descriptor);
  const scopes = Object.entries(inheritance.within ?? {}).map(([name, filters]) => ({
    confs: confsNamed(subsets, [name]),
    ...testsOf(filters),
  }));
  scopes.push({ confs: [...subsets.confs], ...testsOf(inheritance) });
  return (item, conf) =>
    scopes.every(({ confs, include, exclude }) => {
      const passes = (test: Test<Item>): boolean => test(item, conf);
      return !confs.includes(conf) || ((include?.some(passes) ?? true) && !exclude?.some(passes));
    });
}

/** In the base's order, with the confs of the new assembly as the keys of each mapping. */
export function inheritDependencies(base: Base, subsets: Subsets, reporter: Reporter): Dependency[] {
  const { descriptor } = base.published;
  const passes = compileFilters<ModuleId>(base, ({ includeDependencies, excludeDependencies }) => ({
    include: includeDependencies?.map((filter) => dependencyTest(filter, descriptor, reporter)),
    exclude: excludeDependencies?.map((filter) => dependencyTest(filter, descriptor, reporter)),
  }));
  const { confs } = subsetsOf(descriptor);
  return descriptor.dependencies.flatMap((dependency) => {
    const targetsIn = (conf: string): string[] => [
      ...new Set([...withExtended(descriptor, [conf])].flatMap((name) => mappedConfs(dependency.mapping, name, conf))),
    ];
    const kept = confs.filter((conf) => targetsIn(conf).length > 0 && passes(idOf(dependency), conf));
    if (kept.length === 0) return [];
    const draft = { ...idOf(dependency), configurations: [...kept] };
    base.inheritance.eachDependency?.(draft);
    const mapping = new Map(
      draft.configurations
        .flatMap((name) => (kept.includes(name) ? name : confsNamed(subsets, [name])))
        .map((conf) => [conf, kept.includes(conf) ? targetsIn(conf) : ['default']]),
    );
    const artifacts = dependency.artifacts.map(({ artifact }) => ({ artifact, confs: ['*'] }));
    return mapping.size === 0 ? [] : [{ ...dependency, ...idOf(draft), mapping, artifacts, force: false }];
  });
}

export function inheritArtifacts(base: Base, subsets: Subsets): InheritedFile[] {
  const { descriptor, fetch } = base.published;
  const passes = compileFilters<Artifact>(base, ({ includeArtifacts, excludeArtifacts }) => ({
    include: includeArtifacts?.map((filter) => artifactTest(filter, descriptor)),
    exclude: excludeArtifacts?.map((filter) => artifactTest(filter, descriptor)),
  }));
  return descriptor.artifacts.flatMap((entry) => {
    const { name, type, ext, classifier } = entry.artifact;
    const configurations = subsetsOf(descriptor).confs.filter(
      (conf) => inConfs(entry, withExtended(descriptor, [conf])) && passes(entry.artifact, conf),
    );
    if (configurations.length === 0) return [];
    const draft = { name, type, ext, classifier, configurations, module: descriptor.id };
    base.inheritance.eachArtifact?.(draft);
    const confs = confsNamed(subsets, draft.configurations);
    const { classifier: _, ...extra } = entry.artifact.extra;
    const changed = checkedArtifact(draft);
    const artifact = { ...changed, extra: { ...extra, ...changed.extra } };
    return confs.length === 0 ? [] : [{ artifact, confs, from: descriptor.id, fetch: () => fetch(entry.artifact) }];
  });
}
