import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { StowlineError } from '../support/error';

/** For messages: a user, a password and the query may all be secret. */
export function publicUrl(url: URL): string {
  return `${url.origin}${url.pathname}`;
}

/** The URL of a path in the repository at `root`, whose query it keeps. */
export function urlIn(root: URL, path: string): URL {
  // S3 reads a bare + as a space.
  const encoded = encodeURI(path).replace(/[?#;+]/g, encodeURIComponent);
  return new URL(`${publicUrl(root).replace(/\/+$/, '')}/${encoded}${root.search}`);
}

/** An absolute folder, or an HTTP(S) URL. */
export function parseLocation(written: string, baseDirectory: string): string | URL {
  const location = typeof written === 'string' ? written.trim() : '';
  if (location !== '' && !/^(?:[a-z][a-z\d+.-]*:\/\/|(?:file|https?):)/i.test(location)) {
    return resolve(baseDirectory, written);
  }
  const url = URL.canParse(location) ? new URL(location) : undefined;
  if (url?.protocol === 'file:' && url.host === '') return resolve(fileURLToPath(url));
  // A password with a slash in it would be read as a port and a path, and be printed as such.
  const hasLoosePassword =
    /^\w+:\/\/[^/]*:/.test(location) && `${url?.pathname}${url?.search}${url?.hash}`.includes('@');
  if (url && /^https?:$/.test(url.protocol) && !hasLoosePassword) return url;
  throw new StowlineError({
    code: 'INVALID_REPOSITORY',
    message: `'${location.replace(/(:\/*).*@/s, '$1***@').replace(/\?.*/s, '')}' is not the location of a repository.`,
    hint: 'Give a folder, or a file:, http: or https: URL. A user and password go in `credentials`.',
  });
}
