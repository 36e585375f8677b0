import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { component, config, errorsOf, sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';
import { habits } from './habits';
import { hashOf, mockServer } from './mock-server';

const zip = zipBytes({ 'tool-1/bin/run': { content: 'run', mode: 0o755 } });
const imports = "import { download } from 'stowline';";
const site = (files = {}) => sandbox(files, { env: { no_proxy: '127.0.0.1' } });
const deploying = (body, fields = '') => ({
  'deploy.config.ts': config(`${fields} configure: (p) => p.deployment((d) => { ${body} })`, imports),
});
const codesOf = async (box, ...args) => (await errorsOf(box, args)).map(({ code }) => code);

test('with a hash, a URL is fetched once, with the credentials of its repository, and serves offline', async () => {
  const server = await mockServer(({ headers }) => (headers['job-token'] === 'hunter2' ? undefined : [401]), {
    'files/tool.zip': zip,
    'files/my agent.jar': 'agent',
  });
  const box = site(
    deploying(
      `d.files.add('tool', { from: archive('${server.url}/files/tool.zip?key=hunter2', { sha256: '${hashOf(zip).toUpperCase()}', strip: 1 }) });
      d.files.add('agent', { from: download(new URL('${server.url}/files/my agent.jar'), { sha256: 'sha256:${hashOf('agent')}' }), into: 'lib' });`,
      `repositories: [maven('${server.url}/maven', { headers: { 'Job-Token': 'hunter2' } })],`,
    ),
  );
  expect(await codesOf(box, 'deploy', '--offline')).toEqual(['NOT_CACHED', 'NOT_CACHED']);
  const first = await box.deploy('deploy', '-v');
  expect([first.json.warnings, box.tree('out')]).toEqual([[], { 'bin/run': 'run', 'lib/my agent.jar': 'agent' }]);
  await box.deploy('undeploy');
  await box.deploy('cache', 'prune');
  expect((await box.deploy()).json.changes).toEqual(first.json.changes);
  const why = await box.run(['why', 'out/bin/run', '--offline']);
  expect(why.stdout).toContain(`${server.url}/files/tool.zip`);
  expect(server.requests).toHaveLength(2);
  expect(first.stderr + why.stdout).not.toContain('hunter2');
});

test('without one, each run asks and warns; the lock then holds it, and the hash that was printed is enough', async () => {
  const server = await mockServer(undefined, { latest: 'one' });
  const source = (options = '') =>
    deploying(
      `d.files.add('a', { from: download('${server.url}/latest?token=hunter2', { name: 'a.jar', ${options} }) })`,
    );
  const box = site(source());
  expect((await box.deploy()).json.warnings).toEqual([expect.stringContaining(`{ sha256: '${hashOf('one')}' }`)]);
  server.files.latest = 'two';
  await box.deploy();
  expect(box.tree('out')).toEqual({ 'a.jar': 'two' });

  expect((await box.deploy('lock')).json).toMatchObject({ downloads: 1, warnings: [] });
  expect(box.read('deploy.lock.json')).not.toContain('hunter2');
  server.files.latest = 'three';
  expect((await box.deploy()).json).toMatchObject({ changes: [], warnings: [] });
  const elsewhere = { env: { STOWLINE_HOME: box.path('other-home') } };
  expect((await errorsOf(box, ['deploy'], elsewhere))[0].code).toBe('LOCK_MISMATCH');
  expect((await box.run(['lock', '--check'])).exitCode).toBe(3);
  box.write(source(`sha256: '${hashOf('three')}'`));
  expect(await codesOf(box, 'deploy')).toEqual(['LOCK_OUTDATED']);
  await box.deploy('lock');
  await box.deploy('deploy', '--offline');
  expect(box.tree('out')).toEqual({ 'a.jar': 'three' });
});

test('all that is wrong with the downloads is named with its line, and nothing is written', async () => {
  const server = await mockServer(undefined, { a: 'a', 'page.zip': '<html>Sign in', 'text.zip': 'text' });
  const wrong = `{ sha256: '${hashOf('other')}' }`;
  const sources = {
    [`download('${server.url}/a', ${wrong})`]: ['CHECKSUM_MISMATCH', hashOf('a')],
    [`archive('./local.zip', ${wrong})`]: ['CHECKSUM_MISMATCH', 'local.zip'],
    [`download('${server.url}/gone')`]: ['SOURCE_NOT_FOUND', `${server.url}/gone`],
    [`archive('${server.url}/page.zip', ${wrong})`]: ['UNEXPECTED_WEB_PAGE', 'page.zip'],
    [`archive('${server.url}/text.zip')`]: ['ARCHIVE_UNSUPPORTED', `${server.url}/text.zip`],
  };
  const sets = Object.keys(sources).map((from, at) => `d.files.add('s${at}', { from: ${from} });`);
  const box = site({ ...deploying(sets.join('\n')), 'local.zip': zip });
  expect((await errorsOf(box, ['deploy'])).map(({ code, message, location }) => [code, message, location])).toEqual(
    Object.values(sources).map(([code, text], at) => [
      code,
      expect.stringContaining(text),
      box.path(`deploy.config.ts:${at + 2}`),
    ]),
  );
  expect(box.exists('out')).toBe(false);
});

test('a source that cannot be meant is refused where it is declared', async () => {
  const url = 'http://me:hunter2@127.0.0.1:1';
  const sources = [
    `'${url}/a'`,
    "archive('ftp://127.0.0.1/a.zip')",
    `download('${url}/')`,
    `download('${url}/..%2Fa')`,
    "download('./a')",
    `download('${url}/a', { sha256: 'abc' })`,
    `download('${url}/a', { sha256: '' })`,
  ];
  const attempts = sources.map(
    (from, at) =>
      `try { d.files.add('s${at}', { from: ${from} }); } catch (e) { console.error('refused', e.code, e.message); }`,
  );
  const { stderr } = await site(deploying(attempts.join('\n'))).run(['tasks']);
  expect(stderr.match(/refused \w+/g)).toEqual(sources.map(() => 'refused INVALID_OPTION'));
  expect(stderr).not.toContain('hunter2');
});

test("a published script's downloads are locked and bundled, without their credentials, and a + reaches S3", async () => {
  const server = await mockServer(await habits.S3.make(), { 'jdk-17+8.zip': zip, 'read me': 'text' });
  const box = site({
    'web/publish.config.ts': "export default { id: 'o:web:1' };",
    'web/notes.txt': 'stays behind',
    'web/deploy.config.ts': component(
      `d.files.add('jdk', { from: archive('${server.url}/jdk-17+8.zip', { strip: 1 }) })`,
    ),
    ...deploying(
      `d.files.add('text', { from: download('${server.url}/read+me', { name: 'text', headers: { 'X-Key': 'hunter2' } }) })`,
      "repositories: [ivy('./repo')], components: { web: 'o:web:1' }, bundle: { installation: '~/site' },",
    ),
  });
  await box.deploy('publish', 'web', '--to', 'repo');
  expect((await box.deploy('lock')).json.downloads).toBe(2);
  await box.deploy('bundle', '--out', 'site.tgz');
  server.requests.length = 0;
  const host = sandbox();
  mkdirSync(host.path('bundle'));
  execFileSync('tar', ['-xzf', box.path('site.tgz'), '-C', host.path('bundle')]);
  const env = { ...process.env, HOME: host.directory, STOWLINE_HOME: host.path('home') };
  execFileSync(process.execPath, [host.path('bundle/tool/start-release.js'), 'deploy'], { env, stdio: 'pipe' });
  expect([host.tree('site/out'), server.requests]).toEqual([{ 'bin/run': 'run', text: 'text' }, []]);
  expect(host.read('bundle/site/deploy.config.ts')).not.toContain('hunter2');
});

test('a lock file from before downloads is enforced as it is, and takes them in', async () => {
  const server = await mockServer(undefined, { a: 'a' });
  const fields = "repositories: [ivy('./repo')], components: { a: 'o:a:1.+' },";
  const box = site(deploying("d.files.add('jars', { from: p.components.map((one) => one.artifacts()) })", fields));
  cpSync(join(__dirname, 'lock-version-1'), box.directory, { recursive: true });
  const frozen = JSON.parse(box.read('deploy.lock.json'));
  await box.deploy('lock', '--check');
  box.write({ 'repo/o/a/1.2/a-1.2.jar': 'a 1.2' });
  await box.deploy();
  expect(box.tree('out')).toEqual({ 'a.jar': 'a 1.1\n', 'b.jar': 'b 2\n' });
  box.write(deploying(`d.files.add('a', { from: download('${server.url}/a') })`, fields.replace('1.+', '1.1')));
  expect(await codesOf(box, 'deploy')).toEqual(['LOCK_OUTDATED']);
  await box.deploy('lock');
  expect(JSON.parse(box.read('deploy.lock.json'))).toEqual({
    ...frozen,
    selectors: {},
    downloads: { [`${server.url}/a`]: hashOf('a') },
  });
});

test("a file set's version shows in plans, history and reports, and goes back with its files", async () => {
  const release = (version, text) =>
    deploying(
      `d.files.add('tool', { content: { a: '${text}' }, version: '${version}' }); d.files.add('b', { content: { b: '' } })`,
    );
  const box = site(release('1.4', 'one'));
  expect((await box.deploy()).json.modules).toEqual([{ module: 'tool', to: '1.4' }]);
  box.write(release('1.5', 'two'));
  expect((await box.deploy('run', 'deployBFiles')).json.modules).toEqual([]);
  expect((await box.run(['plan', '--html', 'plan.html'])).stdout).toContain('tool 1.4 -> 1.5');
  expect(box.read('plan.html')).toContain('"module":"tool","from":"1.4","to":"1.5"');
  await box.deploy();
  expect((await box.run(['history'])).stdout).toContain('tool:1.5');
  expect((await box.deploy('rollback')).json.modules).toEqual([{ module: 'tool', from: '1.5', to: '1.4' }]);
  expect((await box.deploy('undeploy')).json.modules).toEqual([{ module: 'tool', from: '1.4' }]);
});

test('modes that let anyone write are warned of, unless the script chooses them', async () => {
  const open = zipBytes({
    'd/': { mode: 0o777 },
    'd/f': { mode: 0o666 },
    'left-out': { mode: 0o666 },
    link: { link: 'd' },
  });
  const set = (name, options = '') =>
    `d.files.add('${name}', { from: archive('./${name}'), into: '${name}', exclude: 'left-out', ${options} });`;
  const box = site({
    ...deploying(
      `${set('a')} ${set('b', 'mode: 0o644')} ${set('c')} d.permissions.add('c', { path: 'c', mode: 0o644 })`,
    ),
    ...{ a: open, b: open, c: open },
  });
  expect((await box.deploy()).json.warnings).toEqual([
    expect.stringMatching(/a makes \S*out\/a\/d, \S*out\/a\/d\/f world-writable/),
    expect.stringMatching(/b makes \S*out\/b\/d world-writable/),
  ]);
});
