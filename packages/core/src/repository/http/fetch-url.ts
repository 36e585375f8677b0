import { StowlineError } from '../../support/error';
import type { Cached } from '../cache/download-cache';
import { publicUrl } from '../location';
import { type HttpResponse, saveBody } from './body';
import { unlessRefused } from './failures';
import type { HttpClient } from './http-client';
import { refuseCutShort, refuseWebPage } from './inspect-download';

export interface UrlRequest {
  readonly url: URL;
  /** Of the file that is expected. */
  readonly name: string;
  /** What it must hash to, and the error if it does not. */
  readonly pin?: { readonly sha256: string; mismatch(actual: string): StowlineError };
  /** The copy to keep if the server still has the same. */
  readonly cached?: Cached;
}

/** Fetches one URL into `file`, and vouches for it. */
export async function fetchUrl(
  client: HttpClient,
  { url, name, pin, cached }: UrlRequest,
  file: string,
): Promise<Cached> {
  const headers = cached?.file && cached.etag ? { 'if-none-match': cached.etag } : undefined;
  const get = (address: URL): Promise<(HttpResponse & { sha256: string }) | undefined> =>
    client.get(address, (response) => saveBody(response, file), headers);
  // To S3 a + is a space, which is what its console means by one, and not what a version such as 17.0.2+8 does.
  const literal = new URL(url);
  literal.pathname = url.pathname.replaceAll('+', '%2B');
  const answer = (literal.href === url.href ? undefined : await unlessRefused(get(url))) ?? (await get(literal));
  const shown = publicUrl(url);
  if (!answer) {
    throw new StowlineError({
      code: 'SOURCE_NOT_FOUND',
      message: `The server has no ${shown}.`,
      hint: 'Check the URL. Some servers say so of a private file too, until they get credentials.',
    });
  }
  if (cached && headers && answer.statusCode === 304) return cached;
  if (answer.sha256 !== pin?.sha256) {
    if (!/\.x?html?$/i.test(name))
      await refuseWebPage(file, shown.replace(/\/$/, ''), String(answer.headers['content-type']));
    await refuseCutShort(file, shown, answer.headers);
    if (pin) throw pin.mismatch(answer.sha256);
  }
  return { sha256: answer.sha256, etag: answer.headers.etag?.toString() };
}
