import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Limits } from '../../api/limits';
import { errorCode, StowlineError } from '../../support/error';
import type { Cached } from '../cache/download-cache';
import {
  type Algorithm,
  algorithms,
  type Checksum,
  checksumMismatch,
  largestChecksumFile,
  parseChecksum,
} from '../checksums';
import { hashFile } from '../file-digests';
import { descriptorTooLarge, type FileRequest } from '../transport';
import type { HttpClient, HttpResponse } from './http-client';
import { isCutShort, refuseWebPage } from './inspect-download';

export interface Download extends FileRequest {
  readonly path: string;
  /** For messages. */
  readonly url: string;
  /** The copy to keep if the server still has the same. */
  readonly cached: Cached | undefined;
}

async function readStart({ body }: HttpResponse): Promise<Buffer> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of body) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > largestChecksumFile) break;
  }
  return bytes;
}

/** Streams files to disk and checks them. */
export class Downloader {
  /** A repository mostly has one kind of checksum file, which is then asked for first. */
  private usual: Algorithm = 'sha1';

  constructor(
    readonly client: HttpClient,
    private readonly limits: Limits,
  ) {}

  async download(request: Download, file: string): Promise<Cached> {
    const { path, url, cached, kind } = request;
    // An ETag is often made of size and second, so it decides only for a large file with no checksum.
    const copy = kind === 'artifact' ? cached?.file : undefined;
    const early = copy ? await this.checksumOf(request) : undefined;
    if (cached && copy && early && hashFile(copy, early.algorithm) === early.hex) return cached;
    const headers = copy && !early && cached?.etag ? { 'if-none-match': cached.etag } : undefined;

    const answer = await this.client.get(path, (response) => this.save(response, request, file), headers);
    if (!answer) return {};
    if (cached && headers && answer.statusCode === 304) return cached;
    await refuseWebPage(file, url, String(answer.headers['content-type']));
    const checksum = copy || kind === 'listing' ? early : await this.checksumOf(request);
    if (checksum) {
      const actual = checksum.algorithm === 'sha256' ? answer.sha256 : hashFile(file, checksum.algorithm);
      if (actual !== checksum.hex) throw checksumMismatch(url, actual, checksum);
    } else if (await isCutShort(file, 'content-length' in answer.headers || 'transfer-encoding' in answer.headers)) {
      throw new StowlineError({
        code: 'DOWNLOAD_INCOMPLETE',
        message: `${url} breaks off before its end.`,
        hint: 'Run again: nothing was cached. If it recurs, publish the file again.',
      });
    }
    await request.inspect?.(file);
    return { sha256: answer.sha256, etag: answer.headers.etag?.toString() };
  }

  private async save(
    response: HttpResponse,
    { kind, url }: Download,
    file: string,
  ): Promise<HttpResponse & { sha256: string }> {
    const { limits } = this;
    const most = kind === 'artifact' ? Number.POSITIVE_INFINITY : limits.descriptorBytes;
    const hash = createHash('sha256');
    async function* measure(): AsyncGenerator<Buffer> {
      let size = 0;
      for await (const chunk of response.body) {
        size += chunk.length;
        if (size > most) throw descriptorTooLarge(url, limits);
        hash.update(chunk);
        yield chunk;
      }
    }
    if (response.statusCode === 304) await response.body.dump();
    else await pipeline(measure, createWriteStream(file));
    return { ...response, sha256: hash.digest('hex') };
  }

  private async checksumOf({ path, url }: Download): Promise<Checksum | undefined> {
    for (const algorithm of new Set([this.usual, ...algorithms])) {
      const bytes = await this.client.get(`${path}.${algorithm}`, readStart).catch((error) => {
        // Object stores answer 403 for a file that they do not have.
        if (errorCode(error) !== 'REPOSITORY_FORBIDDEN') throw error;
      });
      if (!bytes) continue;
      if (algorithm !== 'md5') this.usual = algorithm;
      return parseChecksum(bytes, algorithm, `${url}.${algorithm}`);
    }
    return undefined;
  }
}
