import { setMaxListeners } from 'node:events';
import { createReadStream, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, isStowlineError, type StowlineError } from '../../support/error';
import { throwIfInterrupted } from '../../support/interruption';
import type { RepositoryContext } from '../context';
import { publicUrl, urlIn } from '../location';
import { findIdentity, type Identity } from './authorization';
import type { HttpResponse } from './body';
import { Connections } from './connections';
import { connectionFailure, type Hop, isCertificateFailure, statusFailure } from './failures';
import type { HttpOptions } from './http-options';
import { isOtherVersionPolicy, reasonOf } from './server-reason';

/** Bytes, or a file to stream. */
export type Upload = Uint8Array | { readonly file: string };

interface HttpRequest {
  readonly method: 'GET' | 'HEAD' | 'PUT' | 'DELETE';
  readonly url: URL;
  readonly headers?: Readonly<Record<string, string>>;
  readonly upload?: Upload;
}

const passingStatuses = [408, 425, 429, 500, 502, 503, 504];
const diskErrors = ['ENOSPC', 'EDQUOT', 'EACCES', 'EROFS', 'ENOENT', 'EIO'];
const mostRedirects = 10;
const longestWait = 120_000;

/** In milliseconds: what `Retry-After` asks for, as seconds or a date, and at least the back-off. */
export function retryDelay(attempt: number, retryAfter = '', now: number = Date.now()): number {
  const asked = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - now;
  return Math.min(Math.max(asked || 0, 250 * 2 ** (attempt - 1)), longestWait);
}

/** GitHub says 403 when a client is too fast. */
function mayPass({ statusCode, headers }: HttpResponse): boolean {
  const isThrottled = 'retry-after' in headers || headers['x-ratelimit-remaining'] === '0';
  return passingStatuses.includes(statusCode) || (statusCode === 403 && isThrottled);
}

/** Azure answers a request that it does not let in with 203 and its sign-in page. */
function isSuccess({ statusCode, headers }: HttpResponse, { method }: HttpRequest): boolean {
  if (statusCode === 203) return method !== 'PUT' && !/^text\/html/i.test(String(headers['content-type']));
  return statusCode < 300 || (statusCode === 304 && method !== 'PUT');
}

/** Talks to one repository, with its credentials, retries and redirects. */
export class HttpClient {
  private readonly connections: Connections;
  private readonly identity: Identity;
  private readonly closing = new AbortController();
  private readonly interrupt = (): void => void this.close();
  /** Spares a dead server hundreds of retries, and an account hundreds of failed logins. */
  private lastingFailure: StowlineError | undefined;

  constructor(
    private readonly root: URL,
    private readonly options: HttpOptions,
    private readonly context: Pick<RepositoryContext, 'baseDirectory' | 'reporter' | 'signal'>,
  ) {
    this.identity = findIdentity(root, options);
    this.connections = new Connections(root, options, context.baseDirectory);
    // Any number of requests may be waiting to try again.
    setMaxListeners(0, this.closing.signal);
    context.signal?.addEventListener('abort', this.interrupt);
    if (
      this.identity.source &&
      root.protocol === 'http:' &&
      !/^(?:localhost|127\.[\d.]+|\[::1\])$/.test(root.hostname)
    ) {
      context.reporter.warn(`Credentials go to ${root.origin} unencrypted. Use https.`);
    }
  }

  /** Undefined for 404 and 410. `consume` also sees 304, and runs again when the body breaks off. */
  get<Result>(
    path: string | URL,
    consume: (response: HttpResponse) => Promise<Result>,
    headers?: Readonly<Record<string, string>>,
  ): Promise<Result | undefined> {
    return this.send(
      { method: 'GET', url: typeof path === 'string' ? urlIn(this.root, path) : path, headers },
      consume,
    );
  }

  async exists(path: string): Promise<boolean> {
    return (await this.send({ method: 'HEAD', url: urlIn(this.root, path) }, async () => true)) ?? false;
  }

  async put(path: string, upload: Upload, conditions?: Readonly<Record<string, string>>): Promise<void> {
    const length = 'file' in upload ? statSync(upload.file).size : upload.byteLength;
    const headers = { ...conditions, 'content-type': 'application/octet-stream', 'content-length': String(length) };
    await this.send({ method: 'PUT', url: urlIn(this.root, path), headers, upload }, ({ body }) => body.dump());
  }

  async remove(path: string): Promise<void> {
    await this.send({ method: 'DELETE', url: urlIn(this.root, path) }, ({ body }) => body.dump());
  }

  async close(): Promise<void> {
    this.context.signal?.removeEventListener('abort', this.interrupt);
    this.closing.abort();
    await this.connections.close();
  }

  private async send<Result>(
    request: HttpRequest,
    consume: (response: HttpResponse) => Promise<Result>,
  ): Promise<Result | undefined> {
    for (let attempt = 1; ; attempt++) {
      if (this.context.signal) throwIfInterrupted(this.context.signal);
      if (this.lastingFailure) throw this.lastingFailure;
      const isLast = attempt > (this.options.retries ?? 3);
      const hops: Hop[] = [];
      let response: HttpResponse | undefined;
      try {
        response = await this.follow(request, hops);
        const status = response.statusCode;
        if (isSuccess(response, request)) return await consume(response);
        const reason = await reasonOf(response, this.identity.secrets);
        const isAbsent = status === 404 || status === 410 || isOtherVersionPolicy(status, reason);
        if (isAbsent && request.method !== 'PUT') return undefined;
        const isPassing = mayPass(response);
        if (isLast || !isPassing) {
          const failure = statusFailure(request.method, hops, { reason, isPassing });
          if (status === 401 && hops.at(-1)?.credentials) this.lastingFailure ??= failure;
          throw failure;
        }
      } catch (error) {
        response?.body.on('error', () => {}).destroy();
        if (isStowlineError(error) || diskErrors.includes(errorCode(error) ?? '')) throw error;
        if (this.context.signal) throwIfInterrupted(this.context.signal);
        if (isLast || isCertificateFailure(error) || this.closing.signal.aborted) {
          const failure = connectionFailure(request.url, error, attempt);
          if (hops.length === 0) this.lastingFailure ??= failure;
          throw this.lastingFailure ?? failure;
        }
      }
      const delay = retryDelay(attempt, response?.headers['retry-after']?.toString());
      const say = delay >= 5000 ? 'info' : 'debug';
      this.context.reporter[say](`Trying ${publicUrl(request.url)} again in ${delay / 1000} s.`);
      await sleep(delay, undefined, { signal: this.closing.signal }).catch(() => {});
    }
  }

  private async follow({ method, url: first, headers, upload }: HttpRequest, hops: Hop[]): Promise<HttpResponse> {
    for (let url = first; ; ) {
      const identity = url.origin === this.root.origin ? this.identity : undefined;
      const response = await this.connections.to(url).request({
        origin: url.origin,
        path: url.pathname + url.search,
        method,
        headers: { 'user-agent': 'stowline', 'accept-encoding': 'identity', ...identity?.headers, ...headers },
        body: upload && 'file' in upload ? createReadStream(upload.file) : upload,
      });
      const status = response.statusCode;
      hops.push({ url, status, credentials: identity?.source });
      this.context.reporter.debug(`${method} ${publicUrl(url)}: ${status}`);

      const location = response.headers.location?.toString();
      const isRedirect = (upload || method === 'DELETE' ? [307, 308] : [301, 302, 303, 307, 308]).includes(status);
      if (!isRedirect || !location || !URL.canParse(location, url.href) || hops.length > mostRedirects) return response;
      const next = new URL(location, url);
      if (next.protocol !== 'https:' && next.protocol !== url.protocol) return response;
      await response.body.dump();
      url = next;
    }
  }
}
