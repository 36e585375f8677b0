import type { HostType } from '../../api/modules';
import type { Dependency } from '../../repository/descriptor';
import { moduleKey } from '../../repository/module-id';
import { compareRevisions } from '../../repository/revisions';
import { dependencyOn } from '../../resolve/module-loader';
import { settle } from '../../resolve/settle';
import { invalid } from '../../support/check-options';
import { readDependency } from '../checks';
import type { AssemblyConfig, Membership } from '../definitions/assembly';
import { type Base, subsetsOf } from './inherit';
import { cartridgesConf, confsNamed, type Subsets } from './subsets';
import { hasRevision, noRevision, type Versions } from './versions';

export interface Exclusion {
  readonly selector: string;
  readonly confs: readonly string[];
}

const usualEnvironments = ['development', 'test', 'production'];

/** Intershop's defaults, for cartridges that would otherwise have no place. */
export function withUsualSubsets(config: AssemblyConfig, bases: readonly Base[]): AssemblyConfig {
  const { hostTypes, environments, initTypes } = declareSubsets(config, bases);
  const places = (config.cartridges ?? []).flatMap((entry) => entry.in ?? ['environments']);
  const lacks = (declared: readonly string[], names: readonly string[]): boolean =>
    declared.length === 0 &&
    places.some((place) => names.includes(place) && ![...environments, ...initTypes].includes(place));
  const lacksEnvironments = lacks(environments, [...usualEnvironments, 'environments']);
  const lacksShare = lacksEnvironments && !hostTypes.some((host) => host.includeCartridges || host.name === 'share');
  return {
    ...config,
    ...(lacksEnvironments && { environments: usualEnvironments }),
    ...(lacks(initTypes, ['init', 'initTypes']) && { initTypes: ['init'] }),
    ...(lacksShare && { hostTypes: { ...config.hostTypes, share: { includeShare: true, includeCartridges: true } } }),
  };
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

/** Where a module that is named without a revision gets one, in this order. */
interface Lenders {
  readonly forced: readonly Dependency[];
  readonly versions: Versions;
  readonly inherited: readonly Dependency[];
}

async function withRevision(module: string, { forced, versions, inherited }: Lenders): Promise<string> {
  if (hasRevision(module)) return module;
  const latestOf = (known: readonly Dependency[]): string | undefined =>
    known.filter((id) => moduleKey(id) === module).sort((a, b) => compareRevisions(b.revision, a.revision))[0]
      ?.revision;
  const revision = latestOf(forced) ?? (await versions.revisionOf(module)) ?? latestOf(inherited);
  if (revision === undefined) throw noRevision(module);
  return `${module}:${revision}`;
}

/** What the assembly itself includes and excludes. */
export async function declareMembers(
  config: AssemblyConfig,
  subsets: Subsets,
  lenders: Lenders,
): Promise<{ included: Dependency[]; exclusions: Exclusion[] }> {
  const memberships = membershipsOf(config, subsets);
  const included = memberships.flatMap(([{ include = [] }, confs]) =>
    include.map(readDependency).map(async ({ module, transitive }) => ({
      ...dependencyOn(await withRevision(module, lenders)),
      mapping: new Map(confs.map((conf) => [conf, ['default']])),
      transitive,
    })),
  );
  return {
    included: await settle(included),
    exclusions: memberships.flatMap(([{ exclude = [] }, confs]) => exclude.map((selector) => ({ selector, confs }))),
  };
}
