import type {
  Artifact,
  ArtifactFilter,
  Assembly,
  DependencyFilter,
  Inheritance,
  InheritedArtifact,
  InheritedDependency,
} from 'stowline';
import {
  type Closure,
  flatten,
  type GroovyMap,
  type GroovyObject,
  type HostMembers,
  hostObject,
  isTrue,
  textOf,
  type Value,
} from '../groovy';
import { moduleIdentifier, namedArguments, selectorOf, textsOf } from './notation';
import { confsOf, Subset, Subsets } from './subsets';

interface Filters {
  includeDependencies?: DependencyFilter[];
  excludeDependencies?: DependencyFilter[];
  includeArtifacts?: ArtifactFilter[];
  excludeArtifacts?: ArtifactFilter[];
}

/** Older assemblies have the conf without declaring the init type. */
export function initTypesOf(base: Assembly): string[] {
  return [...new Set([...base.initTypes, ...(base.membersOf('init-cartridges').length > 0 ? ['init'] : [])])];
}

export function resolvedArtifact({ name, type, ext, classifier }: Artifact): GroovyObject {
  const get = { name: () => name, type: () => type, extension: () => ext, classifier: () => classifier ?? null };
  return hostObject('ResolvedArtifact', { get });
}

/** Accessors for the texts of `draft`, each by Gradle's name. */
function textProperties<Draft>(
  draft: Draft,
  keys: Readonly<Record<string, keyof Draft>>,
): Required<Pick<HostMembers, 'get' | 'set'>> {
  const each = <Member>(make: (key: keyof Draft) => Member): Record<string, Member> =>
    Object.fromEntries(Object.entries(keys).map(([name, key]) => [name, make(key)]));
  return {
    get: each((key) => () => (draft[key] as string | undefined) ?? null),
    set: each(
      (key) => (value: Value) => Object.assign(draft as object, { [key]: value === null ? undefined : textOf(value) }),
    ),
  };
}

/** The block of one `inheritFrom`. */
export class InheritanceBlock {
  private readonly filters: Filters = {};
  private readonly within: Record<string, Filters> = {};
  private readonly edits: Record<'dependency' | 'artifact', Closure[]> = { dependency: [], artifact: [] };
  private readonly kinds: Readonly<Record<string, Subsets>>;

  constructor(readonly base: Assembly) {
    const containerOf = (kind: Subset['typeName'], names: readonly string[]): Subsets => {
      const container = new Subsets(kind, () => true);
      for (const name of names) container.obtain(name);
      return container;
    };
    this.kinds = {
      hostTypes: containerOf(
        'HostType',
        base.hostTypes.map(({ name }) => name),
      ),
      environments: containerOf('Environment', base.environments),
      initTypes: containerOf('InitType', initTypesOf(base)),
    };
  }

  private get notation(): string {
    return `${this.base.org}:${this.base.name}:${this.base.revision}`;
  }

  private subsetWhere(test: (subset: Subset) => boolean): Subset | undefined {
    return Object.values(this.kinds)
      .flatMap((container) => container.items())
      .find(test);
  }

  private subsetOf(conf: string): Subset {
    return this.subsetWhere((subset) => subset.conf === conf) ?? new Subset('Configuration', conf);
  }

  private named(name: string): Value | undefined {
    if (Object.hasOwn(this.kinds, name)) return this.kinds[name];
    const isConf = name === 'default' || this.base.membersOf(name).length > 0;
    return this.subsetWhere((subset) => subset.name === name) ?? (isConf ? this.subsetOf(name) : undefined);
  }

  private filterMethods(filters: Filters): NonNullable<HostMembers['methods']> {
    const methods: Record<string, (...args: never[]) => unknown> = {};
    for (const verb of ['include', 'exclude'] as const) {
      const dependencies = (filter: DependencyFilter): void => {
        filters[`${verb}Dependencies`] = [...(filters[`${verb}Dependencies`] ?? []), filter];
      };
      const artifacts = (filter: ArtifactFilter): void => {
        filters[`${verb}Artifacts`] = [...(filters[`${verb}Artifacts`] ?? []), filter];
      };
      methods[`${verb}Dependencies(closure)`] = (test: Closure) =>
        dependencies((id, conf) =>
          isTrue(test.run(...[moduleIdentifier(id), this.subsetOf(conf)].slice(0, test.parameterCount))),
        );
      methods[`${verb}Dependencies(map, any...)`] = (options: GroovyMap, ...names: Value[]) => {
        const { from = null } = namedArguments(`${verb}Dependencies`, options, ['from']);
        dependencies(
          names.length > 0 ? { modules: flatten(names).map(selectorOf), from: confsOf(from) } : { from: confsOf(from) },
        );
      };
      methods[`${verb}Dependencies(any...)`] = (...names: Value[]) =>
        dependencies({ modules: flatten(names).map(selectorOf) });
      methods[`${verb}Artifacts(closure)`] = (test: Closure) =>
        artifacts((artifact, conf) =>
          isTrue(test.run(...[resolvedArtifact(artifact), this.subsetOf(conf)].slice(0, test.parameterCount))),
        );
      methods[`${verb}Artifacts(map)`] = (options: GroovyMap) => {
        const given = Object.entries(
          namedArguments(`${verb}Artifacts`, options, ['name', 'type', 'ext', 'classifier', 'from']),
        );
        artifacts(
          Object.fromEntries(
            given.map(([key, value = null]) => [key, key === 'from' ? confsOf(value) : textsOf(value)]),
          ),
        );
      };
    }
    return methods;
  }

  get object(): GroovyObject {
    return hostObject('AssemblyInheritance', {
      get: { from: () => this.notation },
      methods: {
        ...this.filterMethods(this.filters),
        'eachDependency(closure)': (edit: Closure) => void this.edits.dependency.push(edit),
        'eachArtifact(closure)': (edit: Closure) => void this.edits.artifact.push(edit),
        'within(any, closure)': (context: Value, block: Closure) => {
          for (const conf of confsOf(context)) {
            this.within[conf] ??= {};
            const methods = this.filterMethods(this.within[conf]);
            block.configure(hostObject('ContextInheritanceSpec', { get: { context: () => context }, methods }));
          }
        },
      },
      otherProperty: (name) => this.named(name),
    });
  }

  private edit(
    kind: 'dependency' | 'artifact',
    draft: InheritedDependency | InheritedArtifact,
    members: HostMembers,
  ): void {
    let configurations: Value = draft.configurations.map((conf) => this.subsetOf(conf));
    const object = hostObject(kind === 'artifact' ? 'InheritedArtifact' : 'InheritedDependency', {
      get: { ...members.get, configurations: () => configurations },
      set: {
        ...members.set,
        configurations(value): void {
          configurations = value;
        },
      },
    });
    for (const edit of this.edits[kind]) edit.configure(object);
    draft.configurations = confsOf(configurations);
  }

  toInheritance(): Inheritance {
    return {
      assembly: this.notation,
      ...this.filters,
      within: this.within,
      eachDependency: (draft) => {
        const { get, set } = textProperties(draft, { group: 'org', name: 'name', version: 'revision' });
        this.edit('dependency', draft, {
          get: { ...get, module: () => moduleIdentifier(draft).get('module') ?? null },
          set,
        });
      },
      eachArtifact: (draft) => {
        const { get, set } = textProperties(draft, {
          name: 'name',
          type: 'type',
          extension: 'ext',
          classifier: 'classifier',
        });
        const moduleVersion = hostObject('ResolvedModuleVersion', {
          get: { id: () => moduleIdentifier(draft.module) },
        });
        this.edit('artifact', draft, { get: { ...get, moduleVersion: () => moduleVersion }, set });
      },
    };
  }
}
