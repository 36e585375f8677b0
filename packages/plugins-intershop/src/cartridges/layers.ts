import type { Module } from 'stowline';
import { type CartridgeLayer, layerNames } from '../extensions/cartridge-list';

const layerByPrefix = new Map<string | undefined, CartridgeLayer>([
  ['ft', 'feature'],
  ['dev', 'development'],
  ['init', 'initialization'],
  ['demo', 'initialization'],
  ['as', 'suite'],
  ['ac', 'adapter'],
  ['app', 'application'],
  ['sld', 'application'],
  ['ui', 'ui'],
  ['bc', 'business'],
  ['pf', 'platform'],
]);

/** The layer that a cartridge's name gives it, also after a vendor's prefix as in `xyz_bc_product`. */
export function layerOf({ org, name }: Pick<Module, 'org' | 'name'>): CartridgeLayer {
  if (name.endsWith('_test')) return 'unchecked';
  if (name.endsWith('_dev')) return 'development';
  const [first, second] = name.split('_').slice(0, -1);
  const named = layerByPrefix.get(first) ?? layerByPrefix.get(second);
  if (named) return named;
  if (/^com\.intershop\.common(\.|$)/.test(org)) return 'common';
  return /^com\.intershop\.(platform|beehive)(\.|$)/.test(org) ? 'platform' : 'unchecked';
}

export function judgeDependency(user: CartridgeLayer, used: CartridgeLayer): 'allowed' | 'doubtful' | 'forbidden' {
  if (user === 'unchecked' || used === 'unchecked') return 'allowed';
  if (used === 'adapter' && (user === 'adapter' || user === 'application')) return 'doubtful';
  if (user === 'common' || (user === 'feature' && used === 'common')) return 'forbidden';
  if (user === 'development' && used === 'development') return 'forbidden';
  return layerNames.indexOf(user) <= layerNames.indexOf(used) ? 'allowed' : 'forbidden';
}
