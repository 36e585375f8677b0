import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { unescape as decodeLeniently } from 'node:querystring';
import { checkHeaders } from '../../api/http-options';
import { readUserText } from '../../formats/text';
import { isWindows } from '../../support/paths';
import { readUnlessMissing } from '../folder-transport';
import type { HttpOptions } from './http-options';
import { findNetrcLogin } from './netrc';

/** What goes to the server's own origin, and to no other. */
export interface Identity {
  readonly headers: Readonly<Record<string, string>>;
  /** Where the credentials were found, for messages. */
  readonly source: string | undefined;
  /** To be hidden, should the server repeat them. */
  readonly secrets: readonly string[];
}

interface Login {
  readonly source: string;
  readonly username?: string;
  readonly password?: string;
  readonly token?: string;
}

/** A shorter text turns up in a message by chance. */
const shortestSecret = 4;

/** Named for the host, so that one server's password never goes to another. */
export function variablePrefix(url: URL): string {
  return `STOWLINE_REPOSITORY_${url.hostname.toUpperCase().replace(/[^A-Z\d]/g, '_')}`;
}

function netrcFile(): string {
  const usual = join(homedir(), '.netrc');
  return process.env.NETRC || (isWindows && !existsSync(usual) ? join(homedir(), '_netrc') : usual);
}

function fromNetrc(url: URL, user?: string): Login {
  const file = netrcFile();
  const bytes = readUnlessMissing(file, () => readFileSync(file));
  const entry = bytes && findNetrcLogin(readUserText(bytes, file), url.hostname, user);
  return { source: file, username: entry && (user ?? entry.login), password: entry?.password };
}

function* loginsFor(url: URL, { credentials, fallbackCredentials }: HttpOptions): Generator<Login> {
  const prefix = variablePrefix(url);
  const { env } = process;
  const [username, password] = [url.username, url.password].map((part) => decodeLeniently(part));
  yield { source: 'the config', ...credentials };
  if (username && !password) yield fromNetrc(url, username);
  yield { source: 'the URL', username, password };
  yield {
    source: `${prefix}_*`,
    username: env[`${prefix}_USERNAME`],
    password: env[`${prefix}_PASSWORD`],
    token: env[`${prefix}_TOKEN`],
  };
  if (fallbackCredentials) yield { source: fallbackCredentials.source, ...fallbackCredentials.credentials };
  yield fromNetrc(url);
}

function findLogin(url: URL, options: HttpOptions): Login | undefined {
  for (const login of loginsFor(url, options))
    if (login.token?.trim() || login.username || login.password) return login;
  return undefined;
}

function authorizationOf({ username = '', password = '', token }: Login): string {
  if (token?.trim()) return `Bearer ${token.trim()}`;
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

/** By their names in lower case. One with no value is left out, as it stands for a variable that is not set. */
function customHeaders(url: URL, { headers = {} }: HttpOptions): Record<string, string> {
  const variable = `${variablePrefix(url)}_HEADERS`;
  const lines = (process.env[variable] ?? '').split(/[\r\n]+/).filter((line) => line.trim());
  const inVariable = lines.map((line) => /^\s*([^:]*):(.*)$/.exec(line)?.slice(1) ?? ['', line]);
  checkHeaders(variable, Object.fromEntries(inVariable));
  const given = [...inVariable, ...Object.entries(headers)].filter(([, value]) => value?.trim());
  return Object.fromEntries(given.map(([name = '', value = '']) => [name.toLowerCase(), value.trim()]));
}

export function findIdentity(url: URL, options: HttpOptions): Identity {
  const custom = customHeaders(url, options);
  const login = custom.authorization ? undefined : findLogin(url, options);
  const headers = login ? { ...custom, authorization: authorizationOf(login) } : custom;
  checkHeaders(`the requests to ${url.origin}`, headers);
  const sensitive = Object.entries(headers).filter(([name]) => !/^(?:accept|user-agent|host)/.test(name));
  const secrets = [
    ...sensitive.map(([, value]) => value.replace(/^(?:Basic|Bearer|token) +/i, '')),
    login?.password ?? '',
    ...url.searchParams.values(),
  ];
  return {
    headers,
    source: login?.source ?? (sensitive[0] && `the header ${sensitive[0][0]}`),
    secrets: secrets.filter(({ length }) => length >= shortestSecret),
  };
}
