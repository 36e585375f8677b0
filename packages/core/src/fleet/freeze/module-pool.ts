import { readLock } from '../../resolve/lock-file';
import { ModuleLoader } from '../../resolve/module-loader';
import { LazyRemoteSources } from '../../resolve/remote-sources';
import type { ResolveRequest } from '../../resolve/resolution';

/** One loader for each set of repositories, so that every host of a release gets the same revisions. */
export class ModulePool {
  private readonly loaders = new Map<string, Promise<ModuleLoader>>();
  private readonly remotes = new Map<string, LazyRemoteSources>();

  loaderFor(request: ResolveRequest): Promise<ModuleLoader> {
    const key = JSON.stringify([request.repositories, request.trust]);
    const loader =
      this.loaders.get(key) ?? readLock(request.baseDirectory).then((lock) => ModuleLoader.open(request, lock));
    this.loaders.set(key, loader);
    return loader;
  }

  remoteFor(request: ResolveRequest): LazyRemoteSources {
    const key = JSON.stringify([request.repositories, request.trust]);
    const remote = this.remotes.get(key) ?? new LazyRemoteSources(request);
    this.remotes.set(key, remote);
    return remote;
  }

  async close(): Promise<void> {
    for (const remote of this.remotes.values()) await remote.close();
    for (const opened of await Promise.allSettled(this.loaders.values()))
      if (opened.status === 'fulfilled') await opened.value.close();
  }
}
