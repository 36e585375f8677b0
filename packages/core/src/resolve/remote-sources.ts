import type { Download, Downloaded, Downloads } from './downloads';
import type { Lock } from './lock-file';
import type { ModuleLoader } from './module-loader';
import type { RepositoryRequest } from './resolution';

/** What file sets take from elsewhere. Scripts name it, so it is fetched after the components are resolved. */
export interface RemoteSources {
  download(download: Download): Promise<Downloaded>;
  /** All that is loaded and fetched through it is locked and bundled. */
  modules(): Promise<ModuleLoader>;
}

const key = Symbol.for('stowline.frozenDownloads');

/** On the global object, as a release's starter and the command are separate bundles. */
const holder = globalThis as { [key]?: RemoteSources['download'] };

/** From now on this process takes all downloads from `download`, and contacts no server for them. */
export function freezeDownloads(download: RemoteSources['download']): void {
  holder[key] = download;
}

/** Loads and opens nothing until a file set asks. */
export class LazyRemoteSources implements RemoteSources {
  private downloads: Promise<Downloads> | undefined;
  private loader: Promise<ModuleLoader> | undefined;

  /** `usesLock` is false while the lock is being written. */
  constructor(
    private readonly request: RepositoryRequest,
    private readonly usesLock = true,
  ) {}

  async download(download: Download): Promise<Downloaded> {
    if (holder[key]) return holder[key](download);
    this.downloads ??= this.readLock().then(
      async (lock) => new (await import('./downloads')).Downloads(this.request, lock, !this.usesLock),
    );
    return (await this.downloads).fetch(download);
  }

  modules(): Promise<ModuleLoader> {
    this.loader ??= this.readLock().then(async (lock) =>
      (await import('./module-loader')).ModuleLoader.open(this.request, lock),
    );
    return this.loader;
  }

  async close(): Promise<void> {
    for (const opened of await Promise.allSettled([this.downloads, this.loader]))
      if (opened.status === 'fulfilled') await opened.value?.close();
  }

  private async readLock(): Promise<Lock | undefined> {
    return this.usesLock ? (await import('./lock-file')).readLock(this.request.baseDirectory) : undefined;
  }
}
