import type { Limits } from '../../api/limits';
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
import { type HttpResponse, readStart, saveBody } from './body';
import { unlessRefused } from './failures';
import type { HttpClient } from './http-client';
import { refuseCutShort, refuseWebPage } from './inspect-download';

export interface Download extends FileRequest {
  readonly path: string;
  /** For messages. */
  readonly url: string;
  /** The copy to keep if the server still has the same. */
  readonly cached: Cached | undefined;
}

const readChecksum = (response: HttpResponse): Promise<Buffer> => readStart(response, largestChecksumFile);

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
    const { limits } = this;
    // An ETag is often made of size and second, so it decides only for a large file with no checksum.
    const copy = kind === 'artifact' ? cached?.file : undefined;
    const early = copy ? await this.checksumOf(request) : undefined;
    if (cached && copy && early && hashFile(copy, early.algorithm) === early.hex) return cached;
    const headers = copy && !early && cached?.etag ? { 'if-none-match': cached.etag } : undefined;

    const limit =
      kind === 'artifact' ? undefined : { bytes: limits.descriptorBytes, error: () => descriptorTooLarge(url, limits) };
    const getting = this.client.get(path, (response) => saveBody(response, file, limit), headers);
    const answer = await (request.isGuess ? unlessRefused(getting) : getting);
    if (!answer) return {};
    if (cached && headers && answer.statusCode === 304) return cached;
    await refuseWebPage(file, url, String(answer.headers['content-type']));
    const checksum = copy || kind === 'listing' ? early : await this.checksumOf(request);
    if (checksum) {
      const actual = checksum.algorithm === 'sha256' ? answer.sha256 : hashFile(file, checksum.algorithm);
      if (actual !== checksum.hex) throw checksumMismatch(url, actual, checksum);
    } else await refuseCutShort(file, url, answer.headers);
    await request.inspect?.(file);
    return { sha256: answer.sha256, etag: answer.headers.etag?.toString() };
  }

  private async checksumOf({ path, url }: Download): Promise<Checksum | undefined> {
    for (const algorithm of new Set([this.usual, ...algorithms])) {
      const bytes = await unlessRefused(this.client.get(`${path}.${algorithm}`, readChecksum));
      if (!bytes) continue;
      if (algorithm !== 'md5') this.usual = algorithm;
      return parseChecksum(bytes, algorithm, `${url}.${algorithm}`);
    }
    return undefined;
  }
}
