import { type Module, type Project, StowlineError, suggest } from 'stowline';
import { cartridgeList } from '../extensions/cartridge-list';
import { dependencyOrder } from './dependency-graph';
import { cartridgesOf, withDependencies } from './membership';

export function cartridgeNamed(name: string, cartridges: readonly Module[], namedBy: string): Module {
  const cartridge = cartridges.find((module) => module.name === name);
  if (cartridge) return cartridge;
  throw new StowlineError({
    code: 'UNKNOWN_CARTRIDGE',
    message: `${namedBy} names '${name}', which is no cartridge of this host type and environment.`,
    hint: suggest(
      name,
      cartridges.map((module) => module.name),
    ),
  });
}

/** What the server loads, and what DBInit does, each in order. */
export function listedCartridges(root: Project): Record<'server' | 'dbinit', Module[]> {
  const { all, ofEnvironment, ofInit } = cartridgesOf(root);
  const { features, order = features.length > 0 ? 'dependencies' : 'assembly' } = root.get(cartridgeList);
  const roots = features.map((name) => cartridgeNamed(name, [...ofEnvironment], "'cartridgeList.features'"));
  const server = roots.length > 0 ? withDependencies(roots, [...ofEnvironment]) : [...ofEnvironment];
  const dbinit = roots.length > 0 ? withDependencies([...server, ...ofInit], all) : [...all];
  return order === 'assembly'
    ? { server, dbinit }
    : { server: dependencyOrder(server), dbinit: dependencyOrder(dbinit) };
}
