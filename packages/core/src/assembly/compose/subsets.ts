import type { HostType } from '../../api/modules';
import { StowlineError } from '../../support/error';
import { suggest } from '../../support/suggest';

/** The parts of an assembly, each of which is a conf. */
export interface Subsets {
  readonly hostTypes: readonly HostType[];
  readonly environments: readonly string[];
  readonly initTypes: readonly string[];
  /** All of them, these too. */
  readonly confs: readonly string[];
}

export function cartridgesConf(name: string): string {
  return `${name}-cartridges`;
}

/** The confs that names of host types, environments, init types, confs or their kinds stand for. */
export function confsNamed({ hostTypes, environments, initTypes, confs }: Subsets, names: readonly string[]): string[] {
  const kinds = new Map([
    ['hostTypes', hostTypes.map(({ name }) => name)],
    ['environments', environments.map(cartridgesConf)],
    ['initTypes', initTypes.map(cartridgesConf)],
  ]);
  const found = names.flatMap((name) => {
    const named = confs.filter((conf) => conf === name || conf === cartridgesConf(name));
    const meant = named.length > 0 ? named : kinds.get(name);
    if (meant) return meant;
    throw new StowlineError({
      code: 'UNKNOWN_SUBSET',
      message: `'${name}' is no host type, environment, init type or conf of the assembly.`,
      hint: suggest(String(name), [...confs.map((conf) => conf.replace(/-cartridges$/, '')), ...kinds.keys()]),
    });
  });
  return [...new Set(found)];
}
