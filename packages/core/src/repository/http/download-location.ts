import { posix } from 'node:path';
import { unescape as decodeLeniently } from 'node:querystring';
import { sha256 } from '../../support/hash';
import { publicUrl } from '../location';

/** Names a download in the lock, the cache and a bundle. A query may pick the file and may be secret, so it is hashed. */
export function downloadKey(url: URL): string {
  return publicUrl(url) + (url.search && `?${sha256(url.search).slice(0, 16)}`);
}

/** Empty where the path ends in a slash. */
export function fileNameIn(url: URL): string {
  return url.pathname.endsWith('/') ? '' : decodeLeniently(posix.basename(url.pathname));
}

/** Of any scheme, so that none is taken for a path. One letter is a drive. */
export function isUrl(written: string): boolean {
  return /^\s*(?:[a-z][a-z\d+.-]+:\/\/|https?:)/i.test(written);
}
