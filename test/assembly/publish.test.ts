import { chmodSync, readdirSync, utimesSync } from 'node:fs';
import { startNginx } from '../support/nginx';
import { needs } from '../support/requirements';
import { config, errorsOf, sandbox } from '../support/scenario';
import { bytesOf, codesOf, localComponent, publication } from './support';

const publish = ['publish', 'web', '--to', 'repo'];

test('what is published deploys with its modes, links, classifiers and dependencies', async () => {
  const box = sandbox({
    ...localComponent('lib', 'lib:2.1', { 'lib/é x.txt': 'lib' }),
    'web/publish.config.ts': publication(
      'web:1.0',
      `dependencies: ['o:lib:2.+'], extraAttributes: { note: 'a <&"> b' }, artifacts: [
        { type: 'local', from: './local', exclude: '**/*.map' },
        { type: 'local', from: './linux', classifier: 'linux.x86_64', into: 'native' },
        { type: 'local', from: './windows', classifier: 'win.x86_64', into: 'native' },
        { type: 'share', from: './share' } ]`,
    ),
    'web/local/bin/run': { content: 'run', mode: 0o755 },
    'web/local/bin/start': { link: 'run' },
    'web/local/app.map': 'map',
    'web/local/.git/config': 'private',
    'web/local/logs/': '',
    'web/linux/a': 'linux',
    'web/windows/a': 'windows',
    'web/share/site': 'site',
    'deploy.config.ts': config(`repositories: [ivy('./repo')], components: { web: 'o:web:1.0' },
      target: { localDirectory: './out', platform: 'linux.x86_64' },
      configure: (p) => p.deployment((d) => d.files.add('note', { content: { note: p.find(':web').module.extra.note } }))`),
  });
  const { json } = await box.deploy('publish', 'web', 'lib', '--to', 'repo');
  expect(json.modules.map(({ name, outcome }) => `${name} ${outcome}`)).toEqual(['lib published', 'web published']);
  await box.deploy();
  expect(box.tree('out')).toEqual({
    'bin/run': 'run',
    'bin/start': '-> run',
    'lib/é x.txt': 'lib',
    'logs/': '',
    'native/a': 'linux',
    note: 'a <&"> b',
    site: 'site',
  });
  expect(box.tree('out', { modes: true })['bin/run']).toMatch(/755/);
});

test('the same input gives the same repository, whatever the times, modes and time zone', async () => {
  const box = sandbox(localComponent('web', 'web:1', { a: 'a', 'b/c': 'c' }));
  await box.deploy(...publish);
  utimesSync(box.path('web/local/a'), 1, 1);
  chmodSync(box.path('web/local/a'), 0o664);
  await box.run(['publish', 'web', '--to', 'again'], { env: { TZ: 'Asia/Tokyo' } });
  expect(bytesOf(box.path('again'))).toEqual(bytesOf(box.path('repo')));
  expect(readdirSync(box.path('repo'))).toEqual(['o']);
});

test('a release is replaced only with the flag, and then wholly; a snapshot always', async () => {
  const box = sandbox(localComponent('web', 'web:1', { a: '1' }));
  const outcome = async (...more) => (await box.deploy(...publish, ...more)).json.modules[0].outcome;
  expect([await outcome(), await outcome()]).toEqual(['published', 'unchanged']);
  const before = bytesOf(box.path('repo'));
  box.write({ 'web/local/a': '2', ...localComponent('new', 'new:1', { b: '' }) });
  expect(await codesOf(box, ['publish', 'new', 'web', '--to', 'repo'])).toEqual(['ALREADY_PUBLISHED']);
  expect(await codesOf(box, [...publish, '--layout', 'intershop'])).toEqual(['ALREADY_PUBLISHED']);
  expect(bytesOf(box.path('repo'))).toEqual(before);

  box.write({ 'web/publish.config.ts': publication('web:1') });
  expect(await outcome('--overwrite')).toBe('replaced');
  expect(readdirSync(box.path('repo/o/web/1')).sort()).toEqual(['ivy-1.xml', 'ivy-1.xml.sha1', 'ivy-1.xml.sha256']);

  box.write(localComponent('web', 'web:2-SNAPSHOT', { a: '1' }));
  await outcome();
  box.write({ 'web/local/a': '2' });
  expect(await outcome()).toBe('replaced');
});

test('a jar that was published without a descriptor is a release too', async () => {
  const box = sandbox({
    'web/publish.config.ts': publication('web:1', "artifacts: [{ type: 'jar', from: './web.jar' }]"),
    'web/web.jar': 'new',
    'repo/web-1.jar': 'old',
  });
  const flat = ['--ivy-pattern', '[module]-[revision].xml', '--artifact-pattern', '[module]-[revision].[ext]'];
  expect(await codesOf(box, [...publish, ...flat])).toEqual(['ALREADY_PUBLISHED']);
  expect(box.tree('repo')).toEqual({ 'web-1.jar': 'old' });
});

test('a set gives its members an id, is written after them, and deploys as an assembly', async () => {
  const member = (fields) => `export default { artifacts: [{ type: 'local', from: './local' }], ${fields} };`;
  const box = sandbox({
    'set/publish.config.ts':
      "export default ({ properties }) => ({ id: 'o:set:' + properties.version, components: ['web', 'lib'] });",
    'set/web/publish.config.ts': member("dependencies: ['lib']"),
    'set/web/local/web': 'w',
    'set/lib/publish.config.ts': member(''),
    'set/lib/local/lib': 'l',
    'deploy.config.ts': config(
      "repositories: [intershopRepository('./repo')], assembly: 'o:set:+'",
      "import { intershopRepository } from 'stowline/intershop';",
    ),
  });
  const args = ['publish', 'set', '--to', 'repo', '--layout', 'intershop'];
  expect((await errorsOf(box, args))[0].message).toContain('no fixed revision');
  const { json } = await box.deploy(...args, '-P', 'version=3');
  expect(json.modules.map(({ files }) => files.at(-1))).toEqual(
    ['lib', 'web', 'set'].map((name) => `o/${name}/3/ivys/ivy-3.xml`),
  );
  await box.deploy();
  expect(box.tree('out')).toEqual({ lib: 'l', web: 'w' });
});

test('all faulty definitions are reported together, and nothing is written', async () => {
  const faults = {
    SOURCE_NOT_FOUND: "artifacts: [{ type: 'jar', from: './missing.jar' }]",
    EMPTY_ARTIFACT: "artifacts: [{ type: 'local', from: '.' }]",
    UNKNOWN_OPTION: "artifacts: [{ type: 'local', form: '.' }]",
    INVALID_NAME: "artifacts: [{ type: 'local', from: '.', classifier: 'a/b' }]",
    INVALID_MODULE_NOTATION: "dependencies: ['o:lib']",
    INVALID_OPTION: "extraAttributes: { revision: '2' }",
    SCRIPT_NOT_FOUND: "script: './missing.ts'",
  };
  const box = sandbox({
    ...Object.fromEntries(
      Object.entries(faults).map(([code, fields]) => [
        `all/${code}/publish.config.ts`,
        publication(`${code}:1`, fields),
      ]),
    ),
    ...localComponent('all/good', 'good:1', { a: '' }),
  });
  const errors = await errorsOf(box, ['publish', 'all', '--to', 'repo']);
  expect(errors.map(({ code, location }) => [code, location])).toEqual(
    Object.keys(faults)
      .sort()
      .map((code) => [code, box.path(`all/${code}/publish.config.ts`)]),
  );
  expect(box.exists('repo')).toBe(false);
});

test('a layout that cannot tell artifacts or releases apart is refused', async () => {
  const twins = ['local', 'share'].map((type) => `{ type: '${type}', from: './a', name: 'web' }`);
  const box = sandbox({ 'web/publish.config.ts': publication('web:1', `artifacts: [${twins}]`), 'web/a/b': '' });
  expect(await codesOf(box, publish)).toEqual(['DUPLICATE_ARTIFACT']);
  expect(await codesOf(box, [...publish, '--ivy-pattern', '[module]/ivy.xml'])).toEqual(['INVALID_OPTION']);
  const flat = ['--ivy-pattern', '[module]-[revision].xml', '--artifact-pattern', '[module]-[type]-[revision].[ext]'];
  await box.deploy(...publish, ...flat);
  expect(readdirSync(box.path('repo')).filter((name) => !name.includes('.sha'))).toEqual([
    'maven-metadata-web.xml',
    'web-1.xml',
    'web-local-1.zip',
    'web-share-1.zip',
  ]);
});

needs('nginx').describe('to nginx with WebDAV', () => {
  const files = {
    'web/publish.config.ts': publication(
      'web:1',
      "artifacts: [{ type: 'jar', from: './web.jar' }, { type: 'local', from: './local' }]",
    ),
    'web/web.jar': 'jar',
    'web/local/a': 'a',
  };

  test('credentials come from the environment, the descriptor goes last, and the result deploys', async () => {
    const nginx = await startNginx({ dav: true, users: { ci: 'hunter2' } });
    const box = sandbox({
      ...files,
      'deploy.config.ts': config(`repositories: [ivy('${nginx.url}/ivy')], components: { web: 'o:web:+' }`),
    });
    const args = ['publish', 'web', '--to', `${nginx.url}/ivy`];
    expect(await codesOf(box, args)).toEqual(['REPOSITORY_UNAUTHORIZED']);
    const inUrl = await box.run(['publish', 'web', '--to', nginx.url.replace('//', '//ci:hunter2@')]);
    expect(inUrl.exitCode).toBe(2);
    expect(inUrl.stderr).not.toContain('hunter2');

    const env = { STOWLINE_REPOSITORY_127_0_0_1_USERNAME: 'ci', STOWLINE_REPOSITORY_127_0_0_1_PASSWORD: 'hunter2' };
    expect((await box.run(args, { env })).stdout).toBe('published  o:web:1\n');
    expect((await box.run(args, { env })).stdout).toBe('unchanged  o:web:1\n');
    box.write({ 'web/local/a': 'b' });
    expect(await codesOf(box, args, { env })).toEqual(['ALREADY_PUBLISHED']);
    expect(nginx.requests().flatMap(({ method, path }) => (method === 'PUT' ? path : []))).toEqual(
      ['web-local-1.zip', 'web-1.jar', 'ivy-1.xml']
        .flatMap((name) => ['', '.sha1', '.sha256'].map((suffix) => `/ivy/o/web/1/${name}${suffix}`))
        .concat('/ivy/o/web/maven-metadata.xml'),
    );
    await box.run(['deploy'], { env });
    expect(box.tree('out')).toEqual({ a: 'a' });
  });

  test('an upload that fails leaves no descriptor', async () => {
    const nginx = await startNginx({ dav: true, server: 'location ~ \\.jar$ { return 403; }' });
    expect(await codesOf(sandbox(files), ['publish', 'web', '--to', nginx.url])).toEqual(['REPOSITORY_FORBIDDEN']);
    expect(Object.keys(bytesOf(nginx.root)).filter((path) => !path.includes('web-local-1.zip'))).toEqual([]);
  });
});
