import type { ConnectionOptions } from '../../api/http-options';
import type { Repository } from '../../api/repositories';
import { StowlineError } from '../../support/error';
import { DownloadCache } from '../cache/download-cache';
import type { RepositoryContext } from '../context';
import { FileDigests } from '../file-digests';
import { parseLocation, publicUrl } from '../location';
import { downloadKey } from './download-location';
import { DownloadPool } from './download-pool';
import type { UrlRequest } from './fetch-url';
import type { HttpClient } from './http-client';
import type { HttpOptions } from './http-options';

export interface FetchedFile {
  readonly path: string;
  readonly sha256: string;
}

/** Keeps what helps in messages, and is a file name on every system. */
function cacheName(name: string): string {
  return name
    .replace(/[^\w.+-]/g, '_')
    .slice(-100)
    .replace(/^\.*$/, 'download');
}

function holds(root: URL, url: URL): boolean {
  return url.pathname.startsWith(root.pathname.replace(/\/*$/, '/'));
}

/** Single files by their URLs, behind the cache. The network code is loaded only when the cache cannot answer. */
export class UrlFiles {
  private readonly digests: FileDigests;
  private readonly cache: DownloadCache;
  private readonly pool: DownloadPool;
  private readonly clients = new Map<string, HttpClient>();

  constructor(
    private readonly repositories: readonly Repository[],
    private readonly context: RepositoryContext,
  ) {
    // A memo keeps only what its last run used, so the modules' own must not be shared.
    this.digests = new FileDigests({ ...context, baseDirectory: `${context.baseDirectory}#downloads` });
    this.cache = new DownloadCache(context, this.digests);
    this.pool = new DownloadPool('Downloading', context.reporter);
  }

  /** A pinned file is cached by its hash, so it is found whichever address it came from. */
  async fetch(request: Omit<UrlRequest, 'cached'>, options: ConnectionOptions): Promise<FetchedFile> {
    const { url, pin } = request;
    const { offline, refresh } = this.context;
    const name = cacheName(request.name);
    const byContent = (sha256: string): string => `sha256:${sha256}/${name}`;
    const key = pin ? byContent(pin.sha256) : `download:${downloadKey(url)}/${name}`;
    const cached = this.cache.lookUp(key, publicUrl(url));
    if (cached?.file && cached.sha256 && (pin || offline)) return { path: cached.file, sha256: cached.sha256 };
    if (offline) {
      const hint = 'Run once without --offline, or take a bundle to this host.';
      throw new StowlineError({ code: 'NOT_CACHED', message: `${publicUrl(url)} is not in the cache.`, hint });
    }
    const [{ fetchUrl }, client] = await Promise.all([import('./fetch-url'), this.clientFor(url, options)]);
    let sha256 = '';
    const path = await this.pool.run(true, () =>
      this.cache.store(key, async (file) => {
        const fetched = await fetchUrl(client, { ...request, cached: refresh ? undefined : cached }, file);
        sha256 = fetched.sha256 as string;
        return fetched;
      }),
    );
    if (!pin) await this.cache.store(byContent(sha256), async () => ({ sha256, file: path }));
    return { path: path as string, sha256 };
  }

  async close(): Promise<void> {
    await Promise.all([...this.clients.values()].map((client) => client.close()));
    this.digests.save();
  }

  /** What the repository that holds the URL says of signatures. */
  trustAt(url: URL): Repository['trust'] {
    const near = this.repositoryAt(url);
    return near && holds(near.root, url) ? near.repository.trust : undefined;
  }

  /** The repository that holds the URL, else the first at its origin. */
  private repositoryAt(url: URL): { root: URL; repository: Repository } | undefined {
    const neighbours = this.repositories.flatMap((repository) => {
      const root = parseLocation(repository.location, this.context.baseDirectory);
      return typeof root !== 'string' && root.origin === url.origin ? [{ root, repository }] : [];
    });
    const depth = ({ root }: { root: URL }): number => (holds(root, url) ? root.pathname.length : 0);
    return neighbours.sort((a, b) => depth(b) - depth(a))[0];
  }

  private async clientFor(url: URL, own: ConnectionOptions): Promise<HttpClient> {
    const { HttpClient } = await import('./http-client');
    const near = this.repositoryAt(url);
    const shared: HttpOptions =
      near?.repository.format === 'maven'
        ? await (await import('../maven/settings')).withMavenSettings(near.repository, this.context, { mirrors: false })
        : (near?.repository ?? {});
    const hasUser = url.username !== '' || url.password !== '';
    const options: HttpOptions = {
      ...shared,
      ...(hasUser && { credentials: undefined }),
      ...Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined)),
      headers: { ...shared.headers, ...own.headers },
    };
    const root = new URL(hasUser || !near ? url : near.root);
    root.pathname = '/';
    root.search = url.search;
    const key = JSON.stringify([root, options]);
    const client = this.clients.get(key) ?? new HttpClient(root, options, this.context);
    this.clients.set(key, client);
    return client;
  }
}
