import type { RepositoryChain } from '../repository/repository-chain';

/** What the loader needs of the repositories. */
export type ModuleChain = Pick<
  RepositoryChain,
  'find' | 'placesOf' | 'revisionsOf' | 'digests' | 'isRemote' | 'isOffline' | 'close'
> & { readonly checksSignatures?: boolean };

const key = Symbol.for('stowline.frozenChain');

/** On the global object, as a release's starter and the command are separate bundles. */
const holder = globalThis as { [key]?: ModuleChain };

/** From now on this process takes all modules from `chain`, and contacts no repository. */
export function freezeRepositories(chain: ModuleChain): void {
  holder[key] = chain;
}

export function frozenChain(): ModuleChain | undefined {
  return holder[key];
}
