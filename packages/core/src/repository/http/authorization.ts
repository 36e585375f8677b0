import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { unescape as decodeLeniently } from 'node:querystring';
import type { Credentials } from '../../api/repositories';
import { readUserText } from '../../formats/text';
import { readUnlessMissing } from '../folder-transport';
import { findNetrcLogin } from './netrc';

export interface Authorization {
  readonly header: string;
  /** Where the credentials were found, for messages. */
  readonly source: string;
}

/** Named for the host, so that one server's password never goes to another. */
export function variablePrefix(url: URL): string {
  return `STOWLINE_REPOSITORY_${url.hostname.toUpperCase().replace(/[^A-Z\d]/g, '_')}`;
}

function authorize(
  source: string,
  given: { username?: string; password?: string; token?: string } = {},
): Authorization | undefined {
  const { username = '', password = '', token } = given;
  if (token?.trim()) return { source, header: `Bearer ${token.trim()}` };
  if (username === '' && password === '') return undefined;
  return { source, header: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` };
}

function fromNetrc(url: URL): Authorization | undefined {
  const file = process.env.NETRC || join(homedir(), '.netrc');
  const bytes = readUnlessMissing(file, () => readFileSync(file));
  const entry = bytes && findNetrcLogin(readUserText(bytes, file), url.hostname);
  return authorize(file, { username: entry?.login, password: entry?.password });
}

export function findAuthorization(url: URL, credentials: Credentials | undefined): Authorization | undefined {
  const prefix = variablePrefix(url);
  const { env } = process;
  return (
    authorize('the config', credentials) ??
    authorize('the URL', { username: decodeLeniently(url.username), password: decodeLeniently(url.password) }) ??
    authorize(`${prefix}_*`, {
      username: env[`${prefix}_USERNAME`],
      password: env[`${prefix}_PASSWORD`],
      token: env[`${prefix}_TOKEN`],
    }) ??
    fromNetrc(url)
  );
}
