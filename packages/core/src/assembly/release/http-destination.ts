import { createHash } from 'node:crypto';
import type { RepositoryContext } from '../../repository/context';
import type { HttpResponse } from '../../repository/http/body';
import { StatusError } from '../../repository/http/failures';
import { namesInListing } from '../../repository/http/html-listing';
import { HttpClient } from '../../repository/http/http-client';
import type { HttpOptions } from '../../repository/http/http-options';
import { refuseWebPageIn } from '../../repository/http/inspect-download';
import { publicUrl, urlIn } from '../../repository/location';
import { descriptorTooLarge } from '../../repository/transport';
import type { Destination, Stored, Upload } from './release';

const headBytes = 4096;
const preconditionFailed = 412;
const notImplemented = 501;

/** A server that takes PUT and makes the folders on the way. */
export class HttpDestination implements Destination {
  readonly location: string;
  readonly isRemote = true;
  private readonly client: HttpClient;
  private takesConditions = true;

  constructor(
    private readonly root: URL,
    options: HttpOptions,
    private readonly context: RepositoryContext,
  ) {
    this.location = publicUrl(root);
    this.client = new HttpClient(root, options, context);
  }

  /** A store says 403 of what it lacks. If the refusal was meant, the upload or its reading back meets it again. */
  look(path: string, options?: { whole: boolean }): Promise<Stored | undefined> {
    const read = (response: HttpResponse): Promise<Stored> => this.read(path, response, options?.whole ?? false);
    return this.client.get(path, read, { 'cache-control': 'no-cache' }).catch((error: unknown) => {
      if (error instanceof StatusError && error.isRefusal && error.status !== 401) return undefined;
      throw error;
    });
  }

  async list(folder: string): Promise<string[]> {
    const page = await this.look(`${folder}/`, { whole: true }).catch(() => undefined);
    return namesInListing(String(page?.bytes ?? ''), urlIn(this.root, `${folder}/`).href);
  }

  async put(upload: Upload, found: Stored | undefined): Promise<void> {
    const unchanged = found?.etag?.startsWith('"') ? { 'if-match': found.etag } : undefined;
    const conditions = found ? unchanged : { 'if-none-match': '*' };
    try {
      await this.client.put(upload.path, upload.content, this.takesConditions ? conditions : undefined);
    } catch (error) {
      const status = this.takesConditions && error instanceof StatusError ? error.status : undefined;
      // A proxy that compresses gives tags that the server behind it does not know.
      const isNeedless =
        status === preconditionFailed && found && (await this.look(upload.path))?.sha256 === found.sha256;
      if (status !== notImplemented && !isNeedless) throw error;
      this.takesConditions = false;
      await this.put(upload, found);
    }
  }

  remove(path: string): Promise<boolean> {
    return this.client.remove(path).then(
      () => true,
      () => false,
    );
  }

  close(): Promise<void> {
    return this.client.close();
  }

  private async read(path: string, { body, headers }: HttpResponse, isWhole: boolean): Promise<Stored> {
    const { limits } = this.context;
    const url = publicUrl(urlIn(this.root, path));
    const hash = createHash('sha256');
    const kept: Buffer[] = [];
    let size = 0;
    for await (const chunk of body) {
      if (isWhole || size < headBytes) kept.push(chunk);
      size += chunk.length;
      if (isWhole && size > limits.descriptorBytes) throw descriptorTooLarge(url, limits);
      hash.update(chunk);
    }
    const bytes = Buffer.concat(kept);
    // An artifact may be a page of any name, so the server must call it one too.
    if (/^text\/html/i.test(String(headers['content-type'])))
      refuseWebPageIn(bytes.toString('latin1', 0, headBytes), url, 'text/html');
    return { size, sha256: hash.digest('hex'), bytes: isWhole ? bytes : undefined, etag: headers.etag?.toString() };
  }
}
