import { STATUS_CODES } from 'node:http';
import { errorCode, errorMessage, type Problem, StowlineError } from '../../support/error';
import { publicUrl } from '../location';
import { variablePrefix } from './authorization';
import { proxyFor } from './proxy';

/** One request of a chain of redirects. */
export interface Hop {
  readonly url: URL;
  readonly status: number;
  /** Where the credentials that were sent came from. */
  readonly credentials: string | undefined;
}

/** A failure that a server has answered with. */
export class StatusError extends StowlineError {
  constructor(
    problem: Problem,
    readonly status: number,
    /** The server says no to this path, as opposed to being out of order, busy, or unhappy with the password. */
    readonly isRefusal: boolean,
  ) {
    super(problem);
  }
}

/** For a file that may well not exist: stores answer 403 for those, and registries 400 for a name that they dislike. */
export function unlessRefused<Result>(asking: Promise<Result>): Promise<Result | undefined> {
  return asking.catch((error: unknown) => {
    if (error instanceof StatusError && error.isRefusal) return undefined;
    throw error;
  });
}

function describeHop({ url, status, credentials }: Hop): string {
  const sent = credentials ? `credentials from ${credentials} were sent` : 'no credentials were sent';
  return `${publicUrl(url)} answered ${status} ${STATUS_CODES[status] ?? ''} (${sent})`;
}

function hintFor(method: string, status: number): string {
  if (status === 407) return 'Put a user and password in the URL of the proxy.';
  if (status >= 500 || status === 408 || status === 429) return "Try again later, or read the server's log.";
  return method === 'PUT'
    ? 'Check that the repository takes uploads of this layout (--layout) and of this kind of version.'
    : "Check the address and the repository's settings.";
}

export function statusFailure(
  method: string,
  hops: readonly Hop[],
  { reason, isPassing }: { reason: string; isPassing: boolean },
): StatusError {
  const [first, { status }] = [hops[0] as Hop, hops.at(-1) as Hop];
  const message = `${method} ${hops.map(describeHop).join('\n  then ')}.${reason && `\n  The server says: ${reason}`}`;
  const isRefusal = !isPassing && status >= 400 && status < 500 && status !== 407;
  if (status === 401 || status === 403 || status === 203) {
    const listing =
      status === 403 && first.url.pathname.endsWith('/')
        ? ' A dynamic revision needs a list of versions, or a server that lists folders.'
        : '';
    const hint = first.credentials
      ? "Check the credentials and their rights. They go only to the repository's own origin."
      : `Give the repository \`credentials\`, set ${variablePrefix(first.url)}_USERNAME and _PASSWORD (or _TOKEN), or use .netrc.`;
    const code = status === 403 ? 'REPOSITORY_FORBIDDEN' : 'REPOSITORY_UNAUTHORIZED';
    const isWrongPassword = status === 401 && first.credentials !== undefined;
    return new StatusError({ code, message, hint: hint + listing }, status, isRefusal && !isWrongPassword);
  }
  if (status >= 300 && status < 400) {
    const hint = 'This redirect loops, drops TLS or cannot carry an upload. Use the final address as the location.';
    return new StatusError({ code: 'REDIRECT_REFUSED', message, hint }, status, false);
  }
  return new StatusError({ code: 'REPOSITORY_FAILED', message, hint: hintFor(method, status) }, status, isRefusal);
}

export function isCertificateFailure(error: unknown): boolean {
  return /CERT|SIGNATURE|SSL|TLS|UND_ERR_PRX/.test(errorCode(error) ?? '');
}

function connectionHint(url: URL, error: unknown): string {
  const code = errorCode(error) ?? '';
  // Under TLS 1.3 a server that misses the client's certificate may simply hang up.
  if (url.protocol === 'https:' && /ALERT|ECONNRESET|UND_ERR_SOCKET/.test(code))
    return 'The server ended the connection. Check the network, or `clientCertificate` if it asks for one.';
  return isCertificateFailure(error)
    ? "If a private authority signed the server's certificate, name its PEM file in the repository's `ca`."
    : 'Check the address, the network and the proxy variables. --offline uses what is cached.';
}

export function connectionFailure(url: URL, error: unknown, attempts: number): StowlineError {
  const proxy = proxyFor(url);
  const route = proxy ? ` through the proxy ${proxy.origin}` : '';
  const cause = errorMessage(error).trim() || errorCode(error);
  const isCertificate = isCertificateFailure(error);
  return new StowlineError({
    code: isCertificate ? 'TLS_FAILED' : 'REPOSITORY_UNREACHABLE',
    message: `No complete answer from ${publicUrl(url)}${route} in ${attempts} attempt${attempts === 1 ? '' : 's'}: ${cause}`,
    hint: connectionHint(url, error),
  });
}
