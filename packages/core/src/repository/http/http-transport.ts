import { readFileSync } from 'node:fs';
import { type Cached, DownloadCache } from '../cache/download-cache';
import type { RepositoryContext } from '../context';
import type { FileDigests } from '../file-digests';
import { publicUrl, urlIn } from '../location';
import type { FileRequest, Transport } from '../transport';
import type { Downloader } from './download';
import { DownloadPool } from './download-pool';
import { namesInListing } from './html-listing';
import type { HttpOptions } from './http-options';

/** A repository behind the cache. The network code is loaded only when the cache cannot answer. */
export class HttpTransport implements Transport {
  readonly isRemote = true;
  readonly isOffline: boolean;
  private readonly cache: DownloadCache;
  private readonly pool: DownloadPool;
  /** The server is asked for each path once in a run. */
  private readonly asked = new Map<string, Promise<string | undefined>>();
  private isClosed = false;
  private downloader: Promise<Downloader> | undefined;

  constructor(
    private readonly root: URL,
    private readonly options: HttpOptions,
    private readonly context: RepositoryContext,
    digests: FileDigests,
  ) {
    this.isOffline = context.offline;
    this.cache = new DownloadCache(context, digests);
    this.pool = new DownloadPool(`Downloading from ${root.host}`, context.reporter);
  }

  describe(path: string): string {
    const root = publicUrl(this.root).replace(/\/+$/, '');
    return path ? `${root}/${path}` : root;
  }

  async file(path: string, request: FileRequest): Promise<string | undefined> {
    const earlier = this.asked.get(path);
    if (earlier) return earlier;
    const cached = this.cache.lookUp(this.describe(path));
    const freshness = this.context.refresh ? 'fresh' : request.freshness;
    const isBelieved = cached?.file ? freshness !== 'fresh' : cached && freshness === 'cached';
    if (isBelieved || this.isOffline || this.isClosed) return cached?.file;
    const downloading = this.pool.run(request.kind === 'artifact', () => this.download(path, request, cached));
    this.asked.set(path, downloading);
    return downloading;
  }

  async list(folder: string): Promise<string[]> {
    const path = `${folder}/`;
    const file = await this.file(path, { kind: 'listing', freshness: 'fresh' });
    return file === undefined ? [] : namesInListing(readFileSync(file, 'utf8'), urlIn(this.root, path).href);
  }

  async close(): Promise<void> {
    // Modules that were asked for in advance may still be on their way, and must start nothing new.
    this.isClosed = true;
    const downloader = await this.downloader?.catch(() => undefined);
    await downloader?.client.close();
    await Promise.allSettled(this.asked.values());
  }

  private async download(path: string, request: FileRequest, known: Cached | undefined): Promise<string | undefined> {
    this.downloader ??= this.connect();
    const downloader = await this.downloader;
    const url = this.describe(path);
    const cached = known && this.context.refresh ? { ...known, etag: undefined } : known;
    return this.cache.store(url, (file) => downloader.download({ ...request, path, url, cached }, file));
  }

  private async connect(): Promise<Downloader> {
    const [{ Downloader }, { HttpClient }] = await Promise.all([import('./download'), import('./http-client')]);
    return new Downloader(new HttpClient(this.root, this.options, this.context), this.context.limits);
  }
}
