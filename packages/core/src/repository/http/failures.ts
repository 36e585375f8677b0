import { STATUS_CODES } from 'node:http';
import { errorCode, errorMessage, StowlineError } from '../../support/error';
import { publicUrl } from '../location';
import { type Authorization, variablePrefix } from './authorization';
import { proxyFor } from './proxy';

/** One request of a chain of redirects. */
export interface Hop {
  readonly url: URL;
  readonly status: number;
  readonly authorization: Authorization | undefined;
}

function describeHop({ url, status, authorization }: Hop): string {
  const credentials = authorization ? `credentials from ${authorization.source} were sent` : 'no credentials were sent';
  return `${publicUrl(url)} answered ${status} ${STATUS_CODES[status] ?? ''} (${credentials})`;
}

export function statusFailure(method: string, first: URL, hops: readonly Hop[]): StowlineError {
  const status = hops.at(-1)?.status ?? 0;
  const message = `${method} ${hops.map(describeHop).join('\n  then ')}.`;
  if (status === 401 || status === 403) {
    const listing =
      status === 403 && first.pathname.endsWith('/') ? ' A dynamic revision needs a server that lists folders.' : '';
    const hint = hops[0]?.authorization
      ? "Check the credentials and their rights. They go only to the repository's own origin."
      : `Give the repository \`credentials\`, set ${variablePrefix(first)}_USERNAME and _PASSWORD (or _TOKEN), or use .netrc.`;
    return new StowlineError({
      code: status === 401 ? 'REPOSITORY_UNAUTHORIZED' : 'REPOSITORY_FORBIDDEN',
      message,
      hint: hint + listing,
    });
  }
  if (status >= 300 && status < 400) {
    const hint = 'This redirect loops, drops TLS or cannot carry an upload. Use the final address as the location.';
    return new StowlineError({ code: 'REDIRECT_REFUSED', message, hint });
  }
  const hint =
    status === 407 ? 'Put a user and password in the URL of the proxy.' : "Try again later, or read the server's log.";
  return new StowlineError({ code: 'REPOSITORY_FAILED', message, hint });
}

export function isCertificateFailure(error: unknown): boolean {
  return /CERT|SIGNATURE|SSL|TLS|UND_ERR_PRX/.test(errorCode(error) ?? '');
}

export function connectionFailure(url: URL, error: unknown, attempts: number): StowlineError {
  const proxy = proxyFor(url);
  const route = proxy ? ` through the proxy ${proxy.origin}` : '';
  const cause = errorMessage(error).trim() || errorCode(error);
  const isCertificate = isCertificateFailure(error);
  return new StowlineError({
    code: isCertificate ? 'TLS_FAILED' : 'REPOSITORY_UNREACHABLE',
    message: `No complete answer from ${publicUrl(url)}${route} in ${attempts} attempt${attempts === 1 ? '' : 's'}: ${cause}`,
    hint: isCertificate
      ? "If a private authority signed the server's certificate, name its PEM file in the repository's `ca`."
      : 'Check the address, the network and the proxy variables. --offline uses what is cached.',
  });
}
