import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ivy, maven } from '@stowline/core/api/repositories';
import { findIdentity } from '@stowline/core/repository/http/authorization';
import { failureOf, ivyModule, writeFiles } from '../repositories/fixtures';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { habits } from './habits';
import { mockServer } from './mock-server';
import { publishJar, resolveJar } from './publishing';

const originalEnvironment = { ...process.env };
const plain = { retries: 0, settings: false };

function logIn(login) {
  for (const [name, value] of Object.entries(login)) process.env[`STOWLINE_REPOSITORY_127_0_0_1_${name}`] = value;
}

beforeEach(() => {
  for (const name of Object.keys(process.env))
    if (/_proxy$|^STOWLINE_REPOSITORY_/i.test(name)) delete process.env[name];
  process.env.NETRC = join(temporaryDirectory(), 'netrc');
});

afterAll(() => {
  process.env = originalEnvironment;
});

describe.each(Object.entries(habits))('%s', (_, { login, make }) => {
  test('takes releases, again too, and serves them to a selector and beside a repository of snapshots', async () => {
    logIn(login);
    const [server, snapshots] = [await mockServer(await make()), await mockServer()];
    const repository = maven(server.url, plain);
    const outcomes = [];
    for (const revision of ['1.0', '1.1+7', '1.0']) outcomes.push((await publishJar(repository, revision)).outcome);
    expect(outcomes).toEqual(['published', 'published', 'unchanged']);
    expect((await failureOf(publishJar(repository, '1.0', { text: 'other' }))).code).toBe('ALREADY_PUBLISHED');
    expect(await resolveJar(repository, 'o:a:1.+')).toBe('jar 1.1+7');
    await publishJar(maven(snapshots.url, plain), '2-SNAPSHOT');
    const releases = maven(server.url, { ...plain, snapshots: make === habits.S3.make ? false : undefined });
    expect(await resolveJar([releases, maven(snapshots.url, plain)], 'o:a:2-SNAPSHOT')).toBe('jar 2-SNAPSHOT');
  });

  if (Object.keys(login).length > 0) {
    test('does not pass for having stored what came without credentials', async () => {
      const server = await mockServer(await make());
      expect((await failureOf(publishJar(maven(server.url, plain), '1'))).code).toBe('REPOSITORY_UNAUTHORIZED');
    });
  }
});

test.each([
  ['Nexus', ivy, '1', {}, 'Invalid path for a Maven 2 repository'],
  ['Nexus', maven, '1-SNAPSHOT', {}, 'Repository version policy: RELEASE'],
  ['Artifactory', maven, '0', { text: 'other', overwrite: true }, 'Not enough permissions to overwrite'],
  ['GitHub', maven, '1', { name: 'Upper' }, 'Invalid artifact name'],
  ['GitLab', maven, '0', { text: 'other', overwrite: true }, 'Duplicate package is not allowed'],
  ['Azure Artifacts', maven, '0', { text: 'other', overwrite: true }, 'The feed already contains'],
])("%s's own reason is in the error (%#)", async (name, format, revision, options, reason) => {
  logIn(habits[name].login);
  const { url } = await mockServer(await habits[name].make());
  await publishJar(maven(url, plain), '0');
  expect((await failureOf(publishJar(format(url), revision, options))).message).toContain(`The server says: ${reason}`);
});

test('a reason is one short line, without markup, control characters or the credentials', async () => {
  const reasonFor = async (answer) => {
    const { url } = await mockServer(answer);
    const options = {
      retries: 0,
      credentials: { username: 'ci', password: 'hunter2' },
      headers: { 'X-Key': 'open-sesame' },
    };
    return (await failureOf(resolveJar(ivy(url, options), 'o:a:1'))).message.match(/The server says: (.*)/)?.[1];
  };
  expect(await reasonFor(await habits.S3.make())).toBe('AccessDenied: Access Denied');
  expect(await reasonFor(() => [502, '<html><title>502 Bad Gateway</title><h1>502 Bad Gateway</h1>'])).toBeUndefined();
  expect(await reasonFor(() => [500, Buffer.from([0, 1, 2])])).toBeUndefined();
  expect(await reasonFor(() => [500, 'long'.repeat(50_000)])).toHaveLength(401);
  expect(
    await reasonFor(({ headers }) => [400, `no\r\n\x1b${headers.authorization} hunter2 ${headers['x-key']}`]),
  ).toBe('no Basic ******** ******** ********');
});

test('a 403 that asks to wait is tried again, and is not taken for a missing checksum', async () => {
  let throttled = 1;
  const files = { ...ivyModule('o:a:1'), 'o/a/1/a-1.jar.sha1': '0'.repeat(40) };
  const habit = ({ path }) =>
    path.endsWith('.jar.sha1') && throttled-- > 0 ? [403, '', { 'retry-after': '0' }] : undefined;
  const { url } = await mockServer(habit, files);
  expect((await failureOf(resolveJar(ivy(url), 'o:a:1'))).code).toBe('CHECKSUM_MISMATCH');
});

test('headers replace the usual ones, and one with no value is left out', async () => {
  logIn({ TOKEN: 'unused', HEADERS: 'X-A: variable\r\nX-B: b: c\n' });
  const server = await mockServer(undefined, ivyModule('o:a:1'));
  const headers = { AUTHORIZATION: 'token t\n', 'User-Agent': 'mine', 'X-A': 'config', 'X-C': undefined };
  await resolveJar(ivy(server.url, { headers }), 'o:a:1');
  const sent = server.requests[0].headers;
  expect(sent).toMatchObject({ authorization: 'token t', 'user-agent': 'mine', 'x-a': 'config', 'x-b': 'b: c' });
  expect(sent).not.toHaveProperty('x-c');
  logIn({ HEADERS: 'hunter2' });
  const { code, message } = await failureOf(resolveJar(ivy(server.url), 'o:a:1'));
  expect([code, message]).toEqual(['INVALID_OPTION', expect.not.stringContaining('hunter2')]);
});

needs('openssl').test('a client certificate is shown to its own server alone, from any kind of file', async () => {
  const folder = temporaryDirectory();
  const script = `for name in server client; do
      openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=$name \\
        -addext subjectAltName=IP:127.0.0.1 -keyout $name.key -out $name.pem; done
    cat client.key client.pem | sed 's/$/\\r/' > both.pem; openssl pkey -in client.key -aes128 -passout pass:x -out locked.key
    openssl pkcs12 -export -in client.pem -inkey client.key -passout pass:x -out client.p12`;
  execFileSync('sh', ['-ec', script], { cwd: folder, stdio: 'pipe' });
  const [path, text] = [(name) => join(folder, name), (name) => readFileSync(join(folder, name), 'utf8')];
  const tls = { key: text('server.key'), cert: text('server.pem'), ca: text('client.pem'), requestCert: true };
  const files = ivyModule('o:a:1');
  const store = createServer({ ...tls, rejectUnauthorized: false }, ({ socket }, response) =>
    response.end(`shown: ${socket.authorized}`),
  );
  const server = createServer(tls, ({ url }, response) => {
    if (url.endsWith('.jar')) response.writeHead(302, { location: `https://127.0.0.1:${store.address().port}/` });
    else if (!files[url.slice(1)]) response.writeHead(404);
    response.end(files[url.slice(1)]);
  });
  await Promise.all([server, store].map((one) => once(one.listen(0, '127.0.0.1'), 'listening')));
  const fetchWith = (clientCertificate) =>
    resolveJar(
      ivy(`https://127.0.0.1:${server.address().port}`, { ca: path('server.pem'), retries: 0, clientCertificate }),
      'o:a:1',
    );
  try {
    for (const certificate of [
      path('both.pem'),
      { cert: path('client.pem'), key: path('locked.key'), passphrase: 'x' },
      { cert: text('client.pem'), key: text('client.key') },
      { pfx: path('client.p12'), passphrase: 'x' },
    ])
      expect(await fetchWith(certificate)).toBe('shown: false');
    expect(await failureOf(fetchWith(undefined))).toMatchObject({ hint: expect.stringContaining('clientCertificate') });
    for (const wrong of [
      path('absent'),
      path('client.pem'),
      path('client.p12'),
      { cert: path('client.pem'), key: path('server.key') },
    ])
      expect((await failureOf(fetchWith(wrong))).code).toBe('INVALID_CLIENT_CERTIFICATE');
  } finally {
    for (const one of [server, store]) one.close().closeAllConnections();
  }
});

needs('curl').test('.netrc gives what it gives curl', async () => {
  const { url } = await mockServer(({ headers }) => [200, headers.authorization ?? '']);
  const two = 'machine H login a password b\nmachine H login c password d';
  for (const [text, user = ''] of [
    [two],
    [two, 'c@'],
    ['machine H password b', 'u@'],
    ['machine H password b login a'],
    ['machine H login a\nmachine H login c password d'],
    ['machine H login a password b login c password d'],
    ['machine H login a password b#c # login c password d'],
    ['machine x login a password b # machine H login c password d'],
    ['machine H login a password "x y\\n\\t\\"\\\\q"'],
    ['MACHINE H\r\n\tLOGIN a\r\n# no\r\n\tPASSWORD b\r\n'],
    ['default login d password e\nmachine H login a password b'],
    ['machine H\nmachine y login a password b\ndefault login d password e'],
    ['machine x login a password b macdef init\nmachine H login m password m\n\nmachine H login c password d'],
  ]) {
    process.env.NETRC = join(
      writeFiles(temporaryDirectory(), { netrc: `${text.replace(/\bH\b/g, '127.0.0.1')}\n` }),
      'netrc',
    );
    const address = url.replace('//', `//${user}`);
    const { stdout } = await promisify(execFile)('curl', [
      '-sS',
      '--noproxy',
      '*',
      '--netrc-file',
      process.env.NETRC,
      address,
    ]);
    expect([text, findIdentity(new URL(address), {}).headers.authorization ?? '']).toEqual([text, stdout]);
  }
});
