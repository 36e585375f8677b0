import { STATUS_CODES } from 'node:http';
import { hiddenText } from '../../support/secrets/registry';
import { decodeEntities } from '../xml';
import { type HttpResponse, readStart } from './body';

const mostBytesRead = 16 * 1024;
const longestReason = 400;

/** Artifactory nests its message in `errors`; GitHub, GitLab and Azure have it at the top. */
function messagesIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  if (Array.isArray(value)) return value.flatMap(messagesIn);
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) =>
    /^(?:message|errors?|error_description|detail|reason)$/i.test(key) ? messagesIn(inner) : [],
  );
}

function textsIn(body: string): string[] {
  if (/[\0\ufffd]/.test(body.slice(0, longestReason))) return [];
  if (body.startsWith('<')) {
    // S3 and its likes name a code and a message. Their other elements may repeat the request's signature.
    const telling = /<(?:Code|Message|title|h1)(?:\s[^<>]*)?>([^<]*)/gi;
    return [...body.matchAll(telling)].map(([, text = '']) => decodeEntities(text));
  }
  try {
    return messagesIn(JSON.parse(body));
  } catch {
    return [body];
  }
}

/** What a server gives as its reason, as one short line that is safe to print. Empty if it only repeats the status. */
export async function reasonOf(response: HttpResponse, secrets: readonly string[]): Promise<string> {
  const { statusCode, statusText = '' } = response;
  const body = await readStart(response, mostBytesRead).then(
    (bytes) => bytes.toString('utf8', 0, mostBytesRead).trim(),
    () => '',
  );
  const plain = new RegExp(`^(?:${statusCode})?\\W*(?:${STATUS_CODES[statusCode] ?? ''})?\\W*$`, 'i');
  // Nexus puts its reason in the status line.
  const texts = [statusText, ...textsIn(body)]
    .map((text) => secrets.reduce((rest, secret) => rest.replaceAll(secret, hiddenText), text))
    .map((text) => text.replace(/[\s\p{Cc}\p{Cf}]+/gu, ' ').trim())
    .filter((text) => !plain.test(text));
  const reason = [...new Set(texts)].join(': ');
  return reason.length > longestReason ? `${reason.slice(0, longestReason)}…` : reason;
}

/** This is how Nexus and Artifactory say that they keep only releases, or only snapshots, and so lack the file. */
export function isOtherVersionPolicy(status: number, reason: string): boolean {
  return (status === 400 || status === 409) && /version policy|snapshot release handling policy/i.test(reason);
}
