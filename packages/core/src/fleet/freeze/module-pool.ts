import { readLock } from '../../resolve/lock-file';
import { ModuleLoader } from '../../resolve/module-loader';
import type { ResolveRequest } from '../../resolve/resolution';

/** One loader for each set of repositories, so that every host of a release gets the same revisions. */
export class ModulePool {
  private readonly loaders = new Map<string, Promise<ModuleLoader>>();

  loaderFor(request: ResolveRequest): Promise<ModuleLoader> {
    const key = JSON.stringify(request.repositories);
    const loader =
      this.loaders.get(key) ?? readLock(request.baseDirectory).then((lock) => ModuleLoader.open(request, lock));
    this.loaders.set(key, loader);
    return loader;
  }

  async close(): Promise<void> {
    for (const opened of await Promise.allSettled(this.loaders.values()))
      if (opened.status === 'fulfilled') await opened.value.close();
  }
}
