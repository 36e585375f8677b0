import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { MavenRepository } from '../../api/repositories';
import { errorCode, errorMessage, StowlineError } from '../../support/error';
import type { RepositoryContext } from '../context';
import { readUnlessMissing } from '../folder-transport';
import type { HttpOptions } from '../http/http-options';
import { parseLocation, publicUrl } from '../location';
import { childAt, childrenNamed, parseXml, textAt, type XmlElement } from '../xml';
import { ciphertextIn, decrypt, masterKey } from './settings-passwords';

type Context = Pick<RepositoryContext, 'baseDirectory' | 'limits' | 'reporter'>;

type SettledRepository = MavenRepository & HttpOptions;

function invalidSettings(message: string, hint: string): StowlineError {
  return new StowlineError({ code: 'INVALID_MAVEN_SETTINGS', message, hint });
}

/** Not through the DocumentReader, which would keep the passwords in the cache. */
async function readRoot(file: string, name: string, { limits }: Context): Promise<XmlElement | undefined> {
  const bytes = readUnlessMissing(file, () => readFileSync(file));
  if (!bytes) return undefined;
  const hint = 'Correct it, or give the repository settings: false.';
  const root = await parseXml(bytes, file, limits).catch((error) => {
    // The parser's own words may quote a password.
    const line = /line \d+/.exec(errorMessage(error))?.[0];
    throw invalidSettings(`${file} is not well-formed XML${line ? ` at ${line}` : ''}.`, hint);
  });
  if (root.name !== name) throw invalidSettings(`${file}: its root element is <${root.name}>, not <${name}>.`, hint);
  return root;
}

function interpolate(text: string): string {
  return text.replace(/\$\{(?:env\.([^}]+)|user\.home)\}/g, (whole, name) =>
    name ? (process.env[name] ?? whole) : homedir(),
  );
}

function entriesOf(owner: XmlElement | undefined, list: string, name: string): XmlElement[] {
  return childrenNamed(childAt(owner, list), name);
}

function isAt(entry: XmlElement, url: URL): boolean {
  const written = interpolate(textAt(entry, 'url') ?? '');
  const plain = (address: URL): string => publicUrl(address).replace(/\/+$/, '');
  return URL.canParse(written) && plain(new URL(written)) === plain(url);
}

/** One that names the repository alone comes before the patterns, of which the first match counts. */
function mirrorOf(id: string | undefined, url: URL, mirrors: readonly XmlElement[]): XmlElement | undefined {
  const isExternal = !['localhost', '127.0.0.1'].includes(url.hostname);
  const wildcards = ['*', isExternal && 'external:*', isExternal && url.protocol === 'http:' && 'external:http:*'];
  const matches = (mirror: XmlElement): boolean => {
    const patterns = (textAt(mirror, 'mirrorOf') ?? '').split(',').map((pattern) => pattern.trim());
    const named = id === undefined ? undefined : patterns.find((pattern) => pattern === id || pattern === `!${id}`);
    return named ? named === id : patterns.some((pattern) => wildcards.includes(pattern));
  };
  return mirrors.find((mirror) => id !== undefined && textAt(mirror, 'mirrorOf') === id) ?? mirrors.find(matches);
}

async function clearPassword(password: string, file: string, context: Context): Promise<string> {
  const ciphertext = ciphertextIn(password);
  if (!ciphertext) return password;
  const beside = join(dirname(file), 'settings-security.xml');
  const read = (path: string): Promise<XmlElement | undefined> => readRoot(path, 'settingsSecurity', context);
  const first = (await read(beside)) ?? (await read(join(homedir(), '.m2', 'settings-security.xml')));
  const relocation = textAt(first, 'relocation');
  const master = ciphertextIn(textAt(relocation ? await read(relocation) : first, 'master') ?? '');
  const key = master && decrypt(master, masterKey);
  const clear = key === undefined ? undefined : decrypt(ciphertext, key);
  if (clear !== undefined) return clear;
  throw invalidSettings(
    `A password in ${file} is encrypted, and no master password in ${beside} opens it.`,
    'Copy that file from where the password was encrypted, or give the repository `credentials`.',
  );
}

function filledIn(element: XmlElement | undefined, name: string, file: string): string | undefined {
  const written = textAt(element, name);
  const unset = [...(written ?? '').matchAll(/\$\{env\.([^}]+)\}/g)].find(
    ([, variable = '']) => !(variable in process.env),
  );
  if (!unset) return written && interpolate(written);
  throw invalidSettings(`A <${name}> in ${file} needs the variable ${unset[1]}, which is not set.`, 'Set it.');
}

async function withServer(
  repository: MavenRepository,
  server: XmlElement | undefined,
  file: string,
  context: Context,
): Promise<SettledRepository> {
  if (!server) return repository;
  const own = Object.entries(repository.headers ?? {}).filter(([, value]) => value !== undefined);
  const theirs = entriesOf(childAt(server, 'configuration'), 'httpHeaders', 'property')
    .map((property) => [filledIn(property, 'name', file) ?? '', filledIn(property, 'value', file)] as const)
    .filter(([name]) => !own.some(([other]) => other.toLowerCase() === name.toLowerCase()));
  if (theirs.some(([name, value = '']) => !/^[\w-]+$/.test(name) || /[^\t -~]/.test(value)))
    throw invalidSettings(`A header in ${file} is not a name with one line of ASCII text.`, 'Correct it.');
  const username = filledIn(server, 'username', file);
  const password = await clearPassword(filledIn(server, 'password', file) ?? '', file, context);
  return {
    ...repository,
    headers: Object.fromEntries([...theirs, ...own]),
    fallbackCredentials: { source: file, credentials: { username, password } },
  };
}

/** A file that the config does not name is kept for Maven, and must not stop a deployment that needs nothing of it. */
function forgive(error: unknown, repository: MavenRepository, { reporter }: Context): MavenRepository {
  if (repository.settings || !/^(?:INVALID_MAVEN_SETTINGS|REPOSITORY_UNREADABLE)$/.test(errorCode(error) ?? ''))
    throw error;
  reporter.warn(`${errorMessage(error)} The run goes on without it.`);
  return repository;
}

async function settled(
  repository: MavenRepository,
  url: URL,
  file: string,
  context: Context,
  useMirrors: boolean,
): Promise<SettledRepository> {
  const settings = await readRoot(file, 'settings', context);
  if (!settings && repository.settings)
    throw invalidSettings(`Maven's settings ${file} do not exist.`, "Check 'settings': it is relative to the config.");
  const mirrors = entriesOf(settings, 'mirrors', 'mirror');
  const declared = entriesOf(settings, 'profiles', 'profile').flatMap((profile) =>
    entriesOf(profile, 'repositories', 'repository'),
  );
  const serverOf = (name: string | undefined): XmlElement | undefined =>
    entriesOf(settings, 'servers', 'server').find((server) => name !== undefined && textAt(server, 'id') === name);
  const ids = [...mirrors, ...declared].filter((entry) => isAt(entry, url)).map((entry) => textAt(entry, 'id'));
  const id = repository.id ?? ids.find(serverOf) ?? ids[0];

  const { credentials, headers, clientCertificate, ...impersonal } = repository;
  // Who gives a server its own credentials, and no id, means that very server.
  const isDirect = !repository.id && Boolean(credentials || headers || clientCertificate || url.username);
  const mirror = useMirrors && !isDirect && !mirrors.some((entry) => isAt(entry, url)) && mirrorOf(id, url, mirrors);
  const signIn = (target: MavenRepository, name: string | undefined): Promise<SettledRepository> =>
    withServer(target, serverOf(name), file, context).catch((error) => forgive(error, target, context));
  if (!mirror) return signIn(repository, id);
  const mirrorId = textAt(mirror, 'id');
  if (textAt(mirror, 'blocked') === 'true') {
    const message = `The mirror '${mirrorId}' in ${file} blocks ${publicUrl(url)}.`;
    const hint = 'Use another address, or give the repository settings: false.';
    throw new StowlineError({ code: 'INVALID_REPOSITORY', message, hint });
  }
  context.reporter.debug(`The mirror '${mirrorId}' in ${file} stands in for ${publicUrl(url)}.`);
  return signIn({ ...impersonal, location: filledIn(mirror, 'url', file) ?? '' }, mirrorId);
}

/** A remote repository with the mirror, credentials and headers that Maven's `settings.xml` has for it. */
export async function withMavenSettings(
  repository: MavenRepository,
  context: Context,
  { mirrors = true }: { readonly mirrors?: boolean } = {},
): Promise<SettledRepository> {
  const { settings, location } = repository;
  const url = parseLocation(location, context.baseDirectory);
  if (typeof url === 'string' || settings === false) return repository;
  const isNamed = typeof settings === 'string';
  const file = isNamed ? resolve(context.baseDirectory, settings) : join(homedir(), '.m2', 'settings.xml');
  return settled(repository, url, file, context, mirrors).catch((error) => forgive(error, repository, context));
}
