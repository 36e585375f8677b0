import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { defaultLimits } from '@stowline/core/api/limits';
import { ivy } from '@stowline/core/api/repositories';
import { HttpClient } from '@stowline/core/repository/http/http-client';
import { silentReporter } from '@stowline/core/support/reporter';
import { startNginx } from '../support/nginx';
import { freePort } from '../support/ports';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { dependsOn, failureOf, fetchTexts, ivyModule, requestIn, resolveIds, writeFiles } from './fixtures';
import { serveFiles } from './http-server';

const jar = 'o/a/1/a-1.jar';
const content = 'jar of o:a:1';
const credentials = { username: 'operator', password: 'p@ss/wörd' };
const basic = `Basic ${Buffer.from('operator:p@ss/wörd').toString('base64')}`;
const hex = (algorithm) => createHash(algorithm).update(content).digest('hex');
const originalEnvironment = { ...process.env };
let directory;

beforeEach(() => {
  directory = temporaryDirectory();
  for (const name of Object.keys(process.env))
    if (/_proxy$|^STOWLINE_REPOSITORY_/i.test(name)) delete process.env[name];
  process.env.NETRC = join(directory, 'netrc');
});

afterAll(() => {
  process.env = originalEnvironment;
});

function fetchFrom(url, options = {}, request = {}) {
  return fetchTexts(directory, {
    repositories: [ivy(url, { retries: 0, ...options })],
    modules: ['o:a:1'],
    ...request,
  });
}

function cachedFiles() {
  const cache = join(directory, 'cache');
  const entries = existsSync(cache) ? readdirSync(cache, { recursive: true, withFileTypes: true }) : [];
  return entries.filter((entry) => entry.isFile()).map(({ name }) => name);
}

describe('credentials', () => {
  const authorizationsOf = ({ requests }) => [...new Set(requests.map(({ headers }) => headers.authorization))];

  test('come from the config, the URL, the environment or .netrc, in that order', async () => {
    const sentBy = async (locate, options) => {
      const server = await serveFiles(ivyModule('o:a:1'));
      await fetchFrom(locate(server.url), options);
      return authorizationsOf(server);
    };
    const plain = (url) => url;
    const withUser = (url) => url.replace('//', '//operator:p%40ss%2Fw%C3%B6rd@');
    expect(await sentBy(plain)).toEqual([undefined]);
    writeFiles(directory, {
      netrc: '\ufeffmachine other login x password y\r\nmachine 127.0.0.1\r\n login operator password p@ss/wörd\r\n',
    });
    expect(await sentBy(plain)).toEqual([basic]);
    process.env.STOWLINE_REPOSITORY_127_0_0_1_TOKEN = 'from-environment\n';
    expect(await sentBy(plain, { credentials: { token: undefined } })).toEqual(['Bearer from-environment']);
    expect(await sentBy(withUser)).toEqual([basic]);
    expect(await sentBy(withUser, { credentials: { token: 'from-config' } })).toEqual(['Bearer from-config']);
  });

  test('do not follow a redirect to another origin, and its query stays intact', async () => {
    const query = '?X-Signature=a%2Fb%3D&name=x+y&flag';
    const store = await serveFiles({ blob: content });
    const repository = await serveFiles(ivyModule('o:a:1'), (_request, response, path) => {
      if (path === jar) return response.writeHead(302, { location: '/moved' }).end();
      return path === 'moved' && response.writeHead(307, { location: `${store.url}/blob${query}` }).end();
    });
    expect(await fetchFrom(repository.url, { credentials })).toEqual([content]);
    expect(authorizationsOf(repository)).toEqual([basic]);
    expect(authorizationsOf(store)).toEqual([undefined]);
    expect(store.requests.map(({ url }) => url)).toEqual([`/blob${query}`]);
  });

  test('401 and 403 are reported as such, with each URL and whether credentials were sent', async () => {
    const refusing = (status) => serveFiles({}, (_request, response) => response.writeHead(status).end());
    const [empty, unauthorized, forbidden] = await Promise.all([serveFiles({}), refusing(401), refusing(403)]);
    const repositories = [ivy(empty.url), ivy(unauthorized.url), ivy(forbidden.url, { credentials })];
    const { problems } = await failureOf(resolveIds(directory, { repositories, modules: ['o:a:1'] }));
    expect(problems.map(({ code }) => code)).toEqual(['REPOSITORY_UNAUTHORIZED', 'REPOSITORY_FORBIDDEN']);
    expect(problems[0].message).toContain(
      `${unauthorized.url}/o/a/1/ivy-1.xml answered 401 Unauthorized (no credentials were sent)`,
    );
    expect(problems[0].message).toContain(`${empty.url}/o/a/1/ivy-1.xml`);
    expect(problems[1].message).toContain(
      `${forbidden.url}/o/a/1/ivy-1.xml answered 403 Forbidden (credentials from the config were sent)`,
    );
  });

  test('a wrong password is not tried for every module', async () => {
    const server = await serveFiles({}, (_request, response) => response.writeHead(401).end());
    const modules = Array.from({ length: 50 }, (_, index) => `o:m${index}:1`);
    expect((await failureOf(fetchFrom(server.url, { credentials }, { modules }))).code).toBe('REPOSITORY_UNAUTHORIZED');
    expect(server.requests.length).toBeLessThanOrEqual(8);
  });

  test.each(['//me:hunter2@', '//me:12/hunter2@', '//me:#hunter2@', '//me:x/hunter2@'])(
    'in a URL as %s are never shown',
    async (user) => {
      const server = await serveFiles({});
      const said = [];
      const reporter = Object.fromEntries(Object.keys(silentReporter).map((key) => [key, (text) => said.push(text)]));
      const { problems } = await failureOf(
        fetchFrom(`${server.url.replace('//', user)}/?key=hunter2`, {}, { reporter }),
      );
      expect(problems[0].message).toContain('127.0.0.1');
      expect(JSON.stringify([problems, said])).not.toContain('hunter2');
    },
  );
});

describe('checksum files', () => {
  test.each([
    ['sha1', hex('sha1')],
    ['sha1', `${hex('sha1')}  a-1.jar\n`],
    ['sha1', `SHA1(a-1.jar)= ${hex('sha1')}\n`],
    ['sha1', `${hex('sha1').toUpperCase()}\r\n`],
    ['sha256', Buffer.from(`\ufeff${hex('sha256')} *a-1.jar\r\n`, 'utf16le')],
    ['sha512', `SHA512 (a-1.jar) = ${hex('sha512')}`],
    ['md5', `MD5 hash of a-1.jar:\r\n${hex('md5')}\r\nCertUtil: -hashfile command completed successfully.\r\n`],
  ])('form %# of %s is accepted and enforced, over HTTP and in a folder', async (algorithm, text) => {
    const good = { ...ivyModule('o:a:1'), [`${jar}.${algorithm}`]: text };
    const bad = { ...good, [jar]: 'something else' };
    expect((await failureOf(fetchFrom((await serveFiles(bad)).url))).code).toBe('CHECKSUM_MISMATCH');
    expect(cachedFiles()).not.toContain('a-1.jar');
    expect(await fetchFrom((await serveFiles(good)).url)).toEqual([content]);
    expect(await fetchFrom(writeFiles(join(directory, 'repo'), good))).toEqual([content]);
    expect((await failureOf(fetchFrom(writeFiles(join(directory, 'repo'), bad)))).code).toBe('CHECKSUM_MISMATCH');
  });
});

describe('a bad answer is never cached, and the next run works', () => {
  const login = (response) =>
    response.writeHead(200, { 'content-type': 'text/html' }).end('<!DOCTYPE html><form><input type="password"></form>');
  const unframed = (bytes) => (response) =>
    response.socket.end(Buffer.concat([Buffer.from('HTTP/1.1 200 OK\r\nconnection: close\r\n\r\n'), bytes]));
  const cut = (response) => response.writeHead(200, { 'content-length': 100 }).write('short', () => response.destroy());

  test.each([
    ['a login page for the descriptor', 'o/a/1/ivy-1.xml', login, 'UNEXPECTED_WEB_PAGE'],
    ['a login page for the artifact', jar, login, 'UNEXPECTED_WEB_PAGE'],
    ['a login page for the checksum', `${jar}.sha1`, login, 'INVALID_CHECKSUM_FILE'],
    ['a body shorter than its length', jar, cut, 'REPOSITORY_UNREACHABLE'],
    [
      'half a descriptor',
      'o/a/1/ivy-1.xml',
      unframed(Buffer.from('<ivy-module version="2.0"><info')),
      'INVALID_DESCRIPTOR',
    ],
    ['half a zip', jar, unframed(Buffer.from('PK\x03\x04 and no end')), 'DOWNLOAD_INCOMPLETE'],
    ['half a gzip', jar, unframed(gzipSync(content).subarray(0, 20)), 'DOWNLOAD_INCOMPLETE'],
    ['silence', jar, () => {}, 'REPOSITORY_UNREACHABLE'],
    ['a redirect loop', jar, (response) => response.writeHead(302, { location: `/${jar}` }).end(), 'REDIRECT_REFUSED'],
  ])('%s', async (_name, brokenPath, answer, code) => {
    let isBroken = true;
    const server = await serveFiles(ivyModule('o:a:1'), (_request, response, path) => {
      if (isBroken && path === brokenPath) answer(response);
      return isBroken && path === brokenPath;
    });
    expect((await failureOf(fetchFrom(server.url, { timeoutSeconds: 1 }))).code).toBe(code);
    expect(cachedFiles().filter((name) => /\.(jar|part)$/.test(name))).toEqual([]);
    isBroken = false;
    expect(await fetchFrom(server.url)).toEqual([content]);
  });
});

test('passing failures are retried, no sooner than Retry-After asks', async () => {
  const answers = [
    (response) => response.writeHead(429, { 'retry-after': '1' }).end(),
    (response) => response.destroy(),
  ];
  const server = await serveFiles(
    ivyModule('o:a:1'),
    (_request, response, path) => path === jar && answers.shift()?.(response),
  );
  expect(await fetchFrom(server.url, { retries: 2 })).toEqual([content]);
  const times = server.requests.filter(({ url }) => url === `/${jar}`).map(({ time }) => time);
  expect(times).toHaveLength(3);
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(990);
});

test('a server that is down is one problem, and is not passed over for a later repository', async () => {
  const url = `http://127.0.0.1:${await freePort()}`;
  writeFiles(join(directory, 'repo'), ivyModule('o:a:1'));
  const modules = Array.from({ length: 30 }, (_, index) => `o:a${index || ''}:1`);
  const repositories = [ivy(url, { retries: 1 }), ivy('repo')];
  const { problems } = await failureOf(resolveIds(directory, { repositories, modules }));
  expect(problems).toEqual([
    expect.objectContaining({ code: 'REPOSITORY_UNREACHABLE', message: expect.stringContaining('2 attempts') }),
  ]);
});

test.each([
  ['a download', (response) => response.write('partial')],
  ['the wait before a retry', (response) => response.writeHead(503, { 'retry-after': '100' }).end()],
])('an interruption ends %s', async (_name, answer) => {
  const controller = new AbortController();
  const server = await serveFiles(ivyModule('o:a:1'), (_request, response, path) => {
    if (path !== jar) return false;
    answer(response);
    return setTimeout(() => controller.abort(), 50);
  });
  const failure = await failureOf(fetchFrom(server.url, { retries: 3 }, { signal: controller.signal }));
  expect(failure.code).toBe('INTERRUPTED');
  expect(cachedFiles().filter((name) => /\.(jar|part)$/.test(name))).toEqual([]);
});

test('a descriptor past the limit is refused while it streams', async () => {
  const server = await serveFiles({}, (_request, response) => response.write('<ivy-module>'.padEnd(5000)) || true);
  const limits = { ...defaultLimits, descriptorBytes: 1000 };
  expect((await failureOf(fetchFrom(server.url, {}, { limits }))).code).toBe('LIMIT_EXCEEDED');
});

test('downloads run side by side on a few kept connections, with progress', async () => {
  const names = Array.from({ length: 40 }, (_, index) => `o:m${index}:1`);
  const files = Object.assign({}, ivyModule('o:a:1', dependsOn(...names)), ...names.map((name) => ivyModule(name)));
  const held = [];
  // Answers no jar until four are asked for at once.
  const server = await serveFiles(files, (_request, response, path) => {
    if (!path.endsWith('.jar') || held.length >= 4) return false;
    held.push(() => response.end(files[path]));
    if (held.length === 4) for (const answer of held) answer();
    return true;
  });
  let connections = 0;
  server.server.on('connection', () => connections++);
  const progress = jest.fn();
  expect(await fetchFrom(server.url, {}, { reporter: { ...silentReporter, progress } })).toHaveLength(41);
  expect(connections).toBeLessThanOrEqual(16);
  expect(progress).toHaveBeenLastCalledWith(expect.stringContaining('Downloading'), 41, 41);
});

test('plain requests go through HTTP_PROXY unless NO_PROXY exempts the host', async () => {
  const server = await serveFiles(ivyModule('o:a:1'));
  const proxy = await serveFiles({ ...server.files, [jar]: 'through the proxy' });
  process.env.HTTP_PROXY = proxy.url;
  expect(await fetchFrom(server.url)).toEqual(['through the proxy']);
  process.env.NO_PROXY = 'example.com, 127.0.0.0/8';
  expect(await fetchFrom(server.url, {}, { refresh: true })).toEqual([content]);
});

needs('nginx', 'openssl').describe('nginx with TLS and basic authentication', () => {
  let nginx;

  beforeAll(async () => {
    nginx = await startNginx({ tls: true, dav: true, users: { [credentials.username]: credentials.password } });
    writeFiles(nginx.root, { ...ivyModule('o:a:1'), ...ivyModule('o:a b#ü:1.9'), ...ivyModule('o:a b#ü:1.10+x y') });
  });

  test('an unknown authority is refused', async () => {
    const failure = await failureOf(fetchFrom(nginx.url, { credentials }));
    expect(failure).toMatchObject({ code: 'TLS_FAILED', hint: expect.stringContaining('`ca`') });
  });

  test('revisions come from its index page, whatever their characters', async () => {
    const modules = ['o:a b#ü:1.+'];
    expect(await fetchFrom(nginx.url, { credentials, ca: nginx.ca }, { modules })).toEqual(['jar of o:a b#ü:1.10+x y']);
  });

  test('HTTPS_PROXY tunnels, and the proxy sees only its own password', async () => {
    const proxy = await serveFiles({});
    const tunnels = [];
    proxy.server.on('connect', ({ url, headers }, client) => {
      tunnels.push(`${url} ${headers['proxy-authorization']} ${headers.authorization}`);
      const upstream = connect(nginx.port, '127.0.0.1', () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
      client.pipe(upstream).pipe(client);
      for (const socket of [client, upstream]) socket.on('error', () => {}).on('close', () => upstream.destroy());
    });
    process.env.HTTPS_PROXY = proxy.url.replace('//', '//via:proxy@');
    expect(await fetchFrom(nginx.url, { credentials, ca: nginx.ca })).toEqual([content]);
    expect(new Set(tunnels)).toEqual(new Set([`127.0.0.1:${nginx.port} Basic ${btoa('via:proxy')} undefined`]));
  });

  test('the client uploads bytes and files', async () => {
    const client = new HttpClient(new URL(nginx.url), { credentials, ca: nginx.ca }, requestIn(directory));
    writeFiles(directory, { upload: 'from a file' });
    expect(await client.exists('new/one')).toBe(false);
    await client.put('new/one', Buffer.from('bytes'));
    await client.put('new/two', { file: join(directory, 'upload') });
    expect(await client.exists('new/one')).toBe(true);
    await client.close();
    expect(['one', 'two'].map((name) => readFileSync(join(nginx.root, 'new', name), 'utf8'))).toEqual([
      'bytes',
      'from a file',
    ]);
  });
});
