import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { formatManifest, isTool, readManifest } from '@stowline/core/fleet/release/manifest';
import { newKey, opensshAccepts } from '../signatures/keys';
import { startNginx } from '../support/nginx';
import { checkout, needs } from '../support/requirements';
import { component, config, sandbox, under } from '../support/scenario';
import { codesOf, frozen, oldNode, published } from './support';

/** Unpacks a bundle on a machine of its own, and returns how to run it. */
function unpack(bundle, host, folder = 'release') {
  host.write({ [`${folder}/`]: '' });
  execFileSync('sh', ['-c', 'umask 077; tar --no-same-permissions -xzf "$1"', 'sh', bundle], {
    cwd: host.path(folder),
  });
  return (args, env = {}) => {
    const options = { cwd: '/', encoding: 'utf8', env: { PATH: process.env.PATH, HOME: host.path('home'), ...env } };
    const { status, stdout, stderr } = spawnSync(host.path(folder, 'deploy'), [...args, '--json'], options);
    return { status, stderr, json: JSON.parse(stdout) };
  };
}

const contentOf = (bundle) => execFileSync('gzip', ['-dc', bundle], { maxBuffer: 2 ** 28 }).toString('latin1');
const home = "bundle: { installation: '~/shop' },";

test('a bundle deploys with nothing else at hand; the next one upgrades it, and rolls back', async () => {
  const box = sandbox({
    ...published('app', '1.0', { local: { 'app.txt': 'one', 'gone.txt': 'soon' } }),
    'deploy.config.ts': config("repositories: [ivy('./repo')], components: { app: 'acme:app:1.+', web: './web' }"),
    'web/deploy.config.ts': component("d.files.add('web', { from: './files' })"),
    'web/files/bin/run.sh': { content: 'run', mode: 0o775 },
    'web/files/private/': { mode: 0o750 },
    'web/files/@a b\n$c': 'odd',
    'web/files/link': { link: '../nowhere' },
  });
  const { json: first } = await box.deploy('bundle', '--out', 'one.tar.gz');
  expect((await box.deploy('bundle', '--out', 'same.tar.gz')).json.sha256).toBe(first.sha256);
  await box.deploy();
  const expected = box.tree('out', { modes: true });
  box.write(published('app', '1.1', { local: { 'app.txt': 'two' } }));
  await box.deploy('bundle', '--out', 'two.tar.gz');
  box.write({ repo: null, web: null, 'deploy.config.ts': null });

  const host = sandbox({ 'package.json': '{ "type": "module" }' });
  const out = `${first.installation.replace('~', 'home')}/out`;
  const one = unpack(box.path('one.tar.gz'), host, "first's");
  expect(one(['deploy'])).toMatchObject({ status: 0 });
  expect(host.tree(out, { modes: true })).toEqual(expected);
  expect(one(['deploy']).json.changes).toEqual([]);
  host.write({ "first's": null });

  const two = unpack(box.path('two.tar.gz'), host, 'second');
  expect(
    two(['deploy'])
      .json.changes.map(({ action }) => action)
      .sort(),
  ).toEqual(['remove', 'update']);
  expect(two(['dependencies']).json.components).toEqual([expect.objectContaining({ revision: '1.1' })]);
  expect(two(['rollback']).status).toBe(0);
  expect(host.tree(out, { modes: true })).toEqual(expected);
  expect(two(['listing', '--check']).status).toBe(0);
  expect(two(['undeploy']).status).toBe(0);
  expect(host.tree(out)).toEqual({});
});

test('takes what scripts import, read and deploy, also from outside the folder, and nothing else', async () => {
  const elsewhere = sandbox({ 'host.txt': 'the host has its own' });
  const box = sandbox(
    {
      'site/deploy.config.ts': config(
        `${home} plugins: [plugin], components: { lib: '../lib' }, variables: [{ file: './vars.properties' }],
        configure: (p) => p.deployment(async (d) => {
          d.files.add('conf', { from: '../common/conf', exclude: '*.bak' });
          d.files.add('host', { from: ${JSON.stringify(elsewhere.path('host.txt'))} });
          d.files.add('made', { content: { made: [version, p.variables.get('a'), (await import('./later')).later].join() } });
        })`,
        `import plugin from 'acme-plugin'; import { readFileSync } from 'node:fs';
        const version = readFileSync(import.meta.dirname + '/VERSION', 'utf8');`,
      ),
      'site/VERSION': '7',
      'site/later.ts': "export const later = 'late';",
      'site/vars.properties': 'a=b',
      'site/.env': 'TOKEN=stray',
      'common/conf/a.conf': 'a',
      'common/conf/a.bak': 'stray',
      'lib/deploy.config.ts': component("d.files.add('lib', { content: { 'lib.txt': 'lib' } })"),
      'node_modules/acme-plugin': { link: '../packages/plugin' },
      'packages/plugin/package.json':
        '{"name":"acme-plugin","peerDependencies":{"stowline":"*"},"dependencies":{"dep":"1"}}',
      'packages/plugin/index.js': `import dep from 'dep';
        export default { name: 'acme', apply: (p) => p.deployment((d) => d.files.add('plugin', { content: { dep } })) };`,
      'node_modules/dep/index.js': "module.exports = 'from a package';",
      'node_modules/unused/index.js': 'stray',
    },
    { cwd: 'site' },
  );
  const { json } = await box.deploy('bundle', '--out', '../b.tgz');
  expect(json.files.filter((file) => /\.env|\.bak|unused|host\.txt/.test(file))).toEqual([]);
  expect(json.warnings).toEqual([expect.stringContaining('host.txt is taken for a path on the host')]);
  const host = sandbox();
  const run = unpack(box.path('b.tgz'), host);
  box.remove();
  expect(run(['deploy']).json.errors).toBeUndefined();
  expect(host.tree('home/shop/out')).toEqual({
    'a.conf': 'a',
    dep: 'from a package',
    'host.txt': 'the host has its own',
    'lib.txt': 'lib',
    made: '7,b,late',
  });
});

test('a file that the config reads unseen is missed at once, and can be included', async () => {
  const reading = "import fs from 'node:fs'; const file = import.meta.dirname + '/data';\nfs.readFileSync(file);";
  const box = sandbox({ 'deploy.config.ts': config('', reading), data: 'x', 'b.tgz': 'earlier' });
  expect(codesOf(await box.run(['bundle', '--out', 'b.tgz', '--json']))).toEqual(['BUNDLE_INCOMPLETE']);
  expect(box.read('b.tgz')).toBe('earlier');
  expect(readdirSync(box.directory).filter((name) => name.startsWith('.bundle'))).toEqual([]);
  expect(codesOf(await box.run(['bundle', '--out', 'data', '--json']))).toEqual(['INVALID_OPTION']);
  box.write({ 'deploy.config.ts': config("bundle: { include: ['data'] }", reading) });
  expect((await box.deploy('bundle', '--out', 'b.tgz')).json.files).toContain('site/data');
});

test('never holds the key ring, its password, the state or the target, and needs no key to be made', async () => {
  const box = sandbox({ 'deploy.config.ts': config("keyRing: { passwordFile: 'pass' }"), pass: 'ring-password' });
  await box.deploy('keys', 'init');
  const ciphertext = (await box.run(['encrypt'], { input: 'plain-text-pw' })).stdout.trim();
  box.write({
    'deploy.config.ts':
      config(`${home} keyRing: { passwordFile: 'pass' }, variables: [{ values: { pw: '${ciphertext}' } }],
      configure: (p) => p.deployment((d) => d.files.add('all', { from: '.', into: 'all', exclude: 'deploy.config.ts',
        content: { pw: p.variables.get('pw') } }))`),
    'backup/ring': box.read('deploy.keys.json'),
  });
  await box.deploy();
  const env = { STOWLINE_KEY_PASSWORD: 'wrong' };
  const { json } = await box.run(['bundle', '--out', 'b.tgz', '--json'], { env });
  expect(json.files).toEqual(['site/deploy.config.ts']);
  expect(/ring-password|plain-text-pw/.exec(contentOf(box.path('b.tgz')))?.[0]).toBeUndefined();

  const host = sandbox({
    'home/shop/deploy.keys.json': box.read('deploy.keys.json'),
    'home/shop/pass': 'ring-password',
  });
  expect(unpack(box.path('b.tgz'), host)(['deploy']).status).toBe(0);
  expect(host.read('home/shop/out/all/pw')).toBe('plain-text-pw');
});

needs('nginx').test('holds no repository password, and never asks the repository', async () => {
  const box = sandbox(published('app', '1', { local: { a: 'a' } }));
  const server = await startNginx({ root: box.path('repo'), users: { ci: 'repo-password' } });
  box.write({
    'deploy.config.ts': `import { defineDeployment, ivy } from 'stowline';
    export default defineDeployment(({ properties }) => ({ ${home} target: { localDirectory: 'out' },
      repositories: [ivy('${server.url}', { credentials: { username: 'ci', password: 'repo-password' } })],
      components: { app: 'acme:app:' + properties.version } }));`,
  });
  await box.deploy('bundle', '--out', 'b.tgz', '-P', 'version=1', '-P', 'again=repo-password');
  expect(contentOf(box.path('b.tgz'))).not.toContain('repo-password');
  const asked = server.requests().length;
  const run = unpack(box.path('b.tgz'), sandbox());
  expect(run(['deploy', '--refresh']).json.changes).toHaveLength(1);
  expect(codesOf(run(['deploy', '-P', 'version=2']))).toEqual(['NOT_IN_RELEASE']);
  expect(server.requests()).toHaveLength(asked);
});

test('serves every host type of an assembly unless one is named, and holds to the lock file', async () => {
  const member = (name) => `<dependency org="acme" name="${name}" rev="+" conf="${name}->default"/>`;
  const box = sandbox({
    ...published('front', '1', { local: { front: '1' } }),
    ...published('back', '1', { local: { back: '1' } }),
    'repo/acme/all/1/ivy-1.xml': `<ivy-module version="2.0" xmlns:e="http://ant.apache.org/ivy/extra">
      <info organisation="acme" module="all" revision="1">
        <e:hostType name="front" includeLocal="true"/><e:hostType name="back" includeLocal="true"/></info>
      <configurations><conf name="front"/><conf name="back"/></configurations><publications/>
      <dependencies>${member('front')}${member('back')}</dependencies></ivy-module>`,
    'deploy.config.ts': config("repositories: [ivy('./repo')], assembly: 'acme:all:1'"),
  });
  await box.deploy('lock');
  box.write(published('back', '2', { local: { back: '2' } }));
  const narrow = await box.deploy('bundle', '--out', 'front.tgz', '--host-type', 'front');
  expect(narrow.json.modules).toEqual(['acme:all:1', 'acme:front:1']);
  await box.deploy('bundle', '--out', 'all.tgz');
  const host = sandbox();
  unpack(box.path('all.tgz'), host)(['deploy', '--host-type', 'back']);
  expect(host.tree('home/.stowline/installations/acme.all/out')).toEqual({ back: '1' });
  unpack(box.path('front.tgz'), host, 'front')(['deploy'], { STOWLINE_INSTALLATION: host.path('other') });
  expect(host.tree('other/out')).toEqual({ front: '1' });
});

test('has the variables of every environment, or refuses those that it was not made for', async () => {
  const box = sandbox({
    'live.properties': 'a=live',
    'deploy.config.ts': config(`${home} environment: 'test',
      variables: [{ values: { a: 'default' } }, { when: { environment: 'live' }, file: 'live.properties', optional: true }],
      configure: (p) => p.deployment((d) => d.files.add('a', { content: { a: p.variables.get('a') } }))`),
  });
  await box.deploy('bundle', '--out', 'all.tgz');
  const { json } = await box.deploy('bundle', '--out', 'test.tgz', '--environment', 'test');
  expect(json.files).toEqual(['site/deploy.config.ts']);
  const live = ['deploy', '--environment', 'live'];
  const host = sandbox();
  expect(codesOf(unpack(box.path('test.tgz'), host, 'test')(live))).toEqual(['NOT_IN_RELEASE']);
  unpack(box.path('all.tgz'), host)(live);
  expect(host.read('home/shop/out/a')).toBe('live');
});

test('a damaged or newer bundle is refused with nothing changed', async () => {
  const box = sandbox({
    ...published('app', '1', { local: { a: 'a' } }),
    'deploy.config.ts': config(`${home} repositories: [ivy('./repo')], components: { app: 'acme:app:1' },
      configure: (p) => p.deployment((d) => d.files.add('conf', { from: './conf' }))`),
    'conf/b': 'b',
  });
  await box.deploy('bundle', '--out', 'b.tgz');
  const host = sandbox();
  const edit = (file, from, to) => host.write({ [file]: readFileSync(host.path(file), 'utf8').replace(from, to) });
  const zipIn = (folder) => readdirSync(host.path(folder, 'objects')).find((name) => name.endsWith('.zip'));
  const faults = [
    ['BUNDLE_TOO_NEW', (folder) => edit(`${folder}/release.json`, '"version":1', '"version":2')],
    ['BUNDLE_DAMAGED', (folder) => edit(`${folder}/release.json`, '~/shop', '~/shoq')],
    ['BUNDLE_DAMAGED', (folder) => edit(`${folder}/site/conf/b`, 'b', 'c')],
    ['BUNDLE_DAMAGED', (folder) => host.write({ [`${folder}/site/conf/stale`]: 'of an earlier bundle' })],
    ['BUNDLE_DAMAGED', (folder) => host.write({ [`${folder}/tool/worker.js`]: null })],
    ['BUNDLE_DAMAGED', (folder) => appendFileSync(host.path(folder, 'objects', zipIn(folder)), 'x')],
  ];
  for (const [position, [code, damage]] of faults.entries()) {
    const run = unpack(box.path('b.tgz'), host, `r${position}`);
    damage(`r${position}`);
    expect(run(['deploy'])).toMatchObject({ status: 1, json: { errors: [{ code }] } });
  }
  expect(host.exists('home/shop/out')).toBe(false);

  unpack(box.path('b.tgz'), host);
  symlinkSync('release/deploy', host.path('link'));
  const env = { PATH: process.env.PATH, HOME: host.path('home') };
  expect(execFileSync(host.path('link'), ['--version'], { env, encoding: 'utf8' })).toMatch(/^\d/);
});

needs(oldNode).test(
  'on Node 18 it says NODE_TOO_OLD, as does the command itself, unless it carries a Node that runs',
  async () => {
    const box = sandbox({
      'deploy.config.ts': config(
        `${home} configure: (p) => p.deployment((d) => d.files.add('a', { content: { a: 'a' } }))`,
      ),
      wrong: Buffer.from('\x7fELF for no machine'),
      // Packing the real one would take seconds.
      right: `#!/bin/sh\nexec '${process.execPath}' "$@"\n`,
    });
    const host = sandbox();
    const deploy = async (folder, ...options) => {
      await box.deploy('bundle', '--out', 'b.tgz', ...options);
      return unpack(box.path('b.tgz'), host, folder)(['deploy'], { PATH: `${dirname(oldNode)}:/usr/bin:/bin` });
    };
    const plain = await deploy('plain');
    expect([plain.status, codesOf(plain)]).toEqual([1, ['NODE_TOO_OLD']]);
    expect(plain.stderr).toMatch(/^error: This is Node 18.*20\.19.*\n.*--with-node.*\n$/);
    const own = spawnSync(oldNode, [join(checkout, 'dist/deploy.js'), 'plan'], { encoding: 'utf8' });
    expect([own.status, own.stderr]).toEqual([1, plain.stderr]);
    expect(codesOf(await deploy('wrong', '--with-node', 'linux-arm64=wrong'))).toEqual(['NODE_UNUSABLE']);
    expect((await deploy('both', '--with-node', 'aix.ppc64=wrong', '--with-node', 'right')).status).toBe(0);
    expect(host.read('home/shop/out/a')).toBe('a');
  },
);

needs('ssh-keygen').test('--sign writes what ssh-keygen accepts, and no signature outlives its bundle', async () => {
  const box = sandbox({ 'deploy.config.ts': config() });
  const key = newKey(box.directory, 'key');
  box.write({ signers: `ci ${key.line}\n` });
  expect((await box.deploy('bundle', '--out', 'b.tgz', '--sign', 'key')).json.signature).toBe(box.path('b.tgz.sig'));
  expect(codesOf(await box.run(['bundle', '--out', 'b.tgz', '--sign', 'signers', '-P', 'a=b', '--json']))).toEqual([
    'SIGNING_FAILED',
  ]);
  expect(opensshAccepts(box.path('b.tgz'), box.path('signers'))).toBe(true);
  await box.deploy('bundle', '--out', 'b.tgz');
  expect(box.exists('b.tgz.sig')).toBe(false);
});

test('trust that applies only on the host refuses a bundle that was made without it', async () => {
  const box = sandbox({
    ...published('app', '1', { local: { a: 'a' } }),
    'deploy.config.ts': config(`repositories: [ivy('./repo')], components: { app: 'acme:app:1' },
      trust: process.env.SIGNERS ? { allowedSigners: process.env.SIGNERS } : undefined`),
  });
  await box.deploy('bundle', '--out', 'b.tgz');
  expect(codesOf(unpack(box.path('b.tgz'), box)(['deploy'], { SIGNERS: '/signers' }))).toEqual(['SIGNATURE_MISSING']);
});

test('a bundle of the first release opens whole, and deploys', async () => {
  const box = sandbox({ 'deploy.config.ts': config() });
  await box.deploy('bundle', '--out', 'b.tgz');
  const run = unpack(box.path('b.tgz'), box);
  const tool = readManifest(box.path('release')).entries.filter(isTool);
  // The frozen copy has all but the tool, which is today's here.
  box.write(under('release', frozen('bundle-1')));
  const manifest = readManifest(box.path('release'));
  const entries = [...tool, ...manifest.entries.filter((entry) => !isTool(entry))];
  box.write({ 'release/release.json': formatManifest({ ...manifest, entries }) });
  expect(run(['deploy'], { STOWLINE_INSTALLATION: box.path('shop') })).toMatchObject({ status: 0 });
  expect(box.tree('shop/out')).toEqual({ 'app.txt': 'app\n', version: '2\n' });
});

needs('shellcheck').test('the launcher is clean sh', async () => {
  const box = sandbox({ 'deploy.config.ts': config() });
  await box.deploy('bundle', '--out', 'b.tgz');
  unpack(box.path('b.tgz'), box);
  expect(spawnSync('shellcheck', [box.path('release/deploy')], { encoding: 'utf8' }).stdout).toBe('');
});
