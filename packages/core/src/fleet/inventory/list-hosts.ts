import type { ConfigContext } from '../../api/config';
import type { FleetHost, FleetOptions, HostOptions } from '../../api/fleet';
import type { VariableValue, VariableValues } from '../../api/variables';
import { mergeReach } from '../ssh/ssh-options';
import { checkFleet, hostEntries } from './check-fleet';

/** A host from an inventory outside the config. */
export interface ExternalHost {
  readonly name: string;
  readonly pools: readonly string[];
  readonly options: HostOptions;
  /** They come before all levels of the config. */
  readonly defaults?: HostOptions;
  /** The user that the inventory's own tool would become after the login. */
  readonly becomes?: string;
}

function isGroup(value: VariableValue): value is VariableValues {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function mergeVariables(below: VariableValues, above: VariableValues): VariableValues {
  const merged = new Map(Object.entries(below));
  for (const [name, value] of Object.entries(above)) {
    const earlier = merged.get(name);
    if (value !== undefined)
      merged.set(name, isGroup(earlier) && isGroup(value) ? mergeVariables(earlier, value) : value);
  }
  return Object.fromEntries(merged);
}

/** Later levels win. */
function mergeLevels(levels: readonly HostOptions[]): HostOptions {
  const last = <Key extends keyof HostOptions>(key: Key): HostOptions[Key] =>
    levels.findLast((level) => level[key] !== undefined)?.[key];
  const variables = levels.flatMap((level) => (level.variables ? [level.variables] : []));
  return {
    address: last('address'),
    ...mergeReach(levels),
    node: last('node'),
    installation: last('installation'),
    hostType: last('hostType'),
    platform: last('platform'),
    variables: variables.length > 0 ? variables.reduce(mergeVariables) : undefined,
  };
}

/** The hosts of an environment, in the order in which they are first named. A host may be in several pools. */
export function listedHosts(
  fleet: FleetOptions,
  environment: string,
  external: readonly ExternalHost[] = [],
): FleetHost[] {
  const settings = fleet.environments[environment] ?? {};
  const pools = Object.entries(settings.pools ?? {});
  const hosts = new Map<string, { pools: Set<string>; levels: HostOptions[] }>();
  const add = (name: string, options: HostOptions, memberOf: readonly string[]): void => {
    const host = hosts.get(name) ?? { pools: new Set(), levels: [] };
    hosts.set(name, host);
    host.levels.push(options);
    for (const pool of memberOf) host.pools.add(pool);
  };
  for (const { name, options, pools: groups } of external) add(name, options, groups);
  for (const [pool, { hosts: members }] of pools)
    for (const [name, own] of hostEntries(members)) add(name, own, [pool]);
  for (const [name, own] of hostEntries(settings.hosts)) add(name, own, []);
  const defaults = new Map(external.map((host) => [host.name, host.defaults]));
  return [...hosts].map(([name, host]) => {
    const ofPools = pools.filter(([pool]) => host.pools.has(pool)).map(([, pool]) => pool);
    const merged = mergeLevels([defaults.get(name) ?? {}, fleet, settings, ...ofPools, ...host.levels]);
    return { ...merged, name, address: merged.address ?? name, environment, pools: [...host.pools] };
  });
}

/** The host that a run on one machine is for, if the config lists it and there is no doubt about its environment. */
export function findListedHost(fleet: FleetOptions, { host, environment }: ConfigContext): FleetHost | undefined {
  checkFleet(fleet);
  const found = (environment === undefined ? Object.keys(fleet.environments) : [environment])
    .flatMap((name) => listedHosts(fleet, name))
    .filter(({ name }) => name.toLowerCase() === host.toLowerCase());
  return found.length === 1 ? found[0] : undefined;
}
