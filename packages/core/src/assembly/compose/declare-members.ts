import type { HostType } from '../../api/modules';
import type { Dependency } from '../../repository/descriptor';
import { moduleKey } from '../../repository/module-id';
import { compareRevisions } from '../../repository/revisions';
import { dependencyOn } from '../../resolve/module-loader';
import { invalid } from '../../support/check-options';
import { readDependency } from '../checks';
import type { AssemblyConfig, Membership } from '../definitions/assembly';
import { type Base, subsetsOf } from './inherit';
import { cartridgesConf, confsNamed, type Subsets } from './subsets';

export interface Exclusion {
  readonly selector: string;
  readonly confs: readonly string[];
}

/** The inherited subsets and the assembly's own. */
export function declareSubsets(config: AssemblyConfig, bases: readonly Base[]): Subsets {
  const inherited = bases.map(({ published }) => subsetsOf(published.descriptor));
  const declared = [
    ...inherited.flatMap(({ hostTypes }) => hostTypes),
    ...Object.entries(config.hostTypes ?? {}).map(([name, flags]) => ({ ...flags, name })),
  ];
  const hostTypes = [...new Set(declared.map(({ name }) => name))].map((name): HostType => {
    const flag = (key: Exclude<keyof HostType, 'name'>): boolean =>
      declared.findLast((hostType) => hostType.name === name && hostType[key] !== undefined)?.[key] ?? false;
    return {
      name,
      includeCartridges: flag('includeCartridges'),
      includeShare: flag('includeShare'),
      includeLocal: flag('includeLocal'),
      includeJavadoc: flag('includeJavadoc'),
    };
  });
  const all = (key: 'environments' | 'initTypes'): string[] => [
    ...new Set([...inherited, config].flatMap((part) => part[key] ?? [])),
  ];
  const [environments, initTypes] = [all('environments'), all('initTypes')];
  const confs = new Set([
    'default',
    ...inherited.flatMap((part) => part.confs),
    ...hostTypes.map(({ name }) => name),
    ...[...environments, ...initTypes].map(cartridgesConf),
    ...Object.keys(config.configurations ?? {}),
  ]);
  return { hostTypes, environments, initTypes, confs: [...confs].sort() };
}

function membershipsOf(config: AssemblyConfig, subsets: Subsets): [Membership, string[]][] {
  const cartridgeConfs = confsNamed(subsets, ['environments', 'initTypes']);
  const cartridges = (config.cartridges ?? []).map((entry): [Membership, string[]] => {
    const confs = (entry.in ?? ['environments']).flatMap((name) => {
      const named = confsNamed(subsets, [name]).filter((conf) => cartridgeConfs.includes(conf));
      if (named.length > 0) return named;
      throw invalid(`Cartridges cannot go in '${name}'.`, "Declare 'environments' or 'initTypes', and name those.");
    });
    return [entry, confs];
  });
  const named = [...Object.entries(config.hostTypes ?? {}), ...Object.entries(config.configurations ?? {})];
  return [
    [{ include: config.include }, subsets.hostTypes.length > 0 ? confsNamed(subsets, ['hostTypes']) : ['default']],
    [{ exclude: config.exclude }, [...subsets.confs]],
    ...cartridges,
    ...named.map(([conf, membership]): [Membership, string[]] => [membership, [conf]]),
  ];
}

/** What the assembly itself includes and excludes. `known` lends revisions to modules that are named without one. */
export function declareMembers(
  config: AssemblyConfig,
  subsets: Subsets,
  known: readonly Dependency[],
): { included: Dependency[]; exclusions: Exclusion[] } {
  const withRevision = (module: string): string => {
    if (module.split(':').length > 2) return module;
    const [latest] = known
      .filter((id) => moduleKey(id) === module)
      .sort((a, b) => compareRevisions(b.revision, a.revision));
    if (latest) return `${module}:${latest.revision}`;
    throw invalid(`'${module}' has no revision, and is neither inherited nor forced.`, "Write 'org:name:revision'.");
  };
  const memberships = membershipsOf(config, subsets);
  return {
    included: memberships.flatMap(([{ include = [] }, confs]) =>
      include.map(readDependency).map(({ module, transitive }) => ({
        ...dependencyOn(withRevision(module)),
        mapping: new Map(confs.map((conf) => [conf, ['default']])),
        transitive,
      })),
    ),
    exclusions: memberships.flatMap(([{ exclude = [] }, confs]) => exclude.map((selector) => ({ selector, confs }))),
  };
}
