import { hostname, userInfo } from 'node:os';
import { component, config, sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';
import {
  copyOf,
  deployAll,
  editedInstallation,
  errorsOf,
  firstRelease,
  historyOf,
  installation,
  release,
  secondRelease,
  stateOf,
} from './support';

const rollBack = (box, ...args) => box.deploy('rollback', '--no-sync', ...args);
const versions = (count) => Array.from({ length: count }, (_, index) => ({ file: `v${index + 1}`, same: 'same' }));
const idsOf = async (box) => (await historyOf(box)).map(({ id }) => id);

describe('after three releases', () => {
  let prepared;
  beforeAll(async () => {
    prepared = await deployAll(installation(versions(4)), 1, 2, 3, 3);
  });

  test('the history says when, who and what, and holds only what was displaced', async () => {
    const deployments = await historyOf(prepared);
    expect(deployments.map(({ id }) => id)).toEqual([1, 2, 3]);
    expect(deployments[1]).toMatchObject({
      command: 'deploy',
      user: expect.stringContaining(userInfo().username),
      host: hostname(),
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      counts: { create: 0, update: 1, remove: 0 },
    });
    expect((await prepared.run(['history', '2'])).stdout).toContain(`~ ${prepared.path('out/file')}`);
    expect(stateOf(prepared).history.map(({ kept }) => kept.map(([, text]) => text))).toEqual([[], ['v1'], ['v2']]);
    expect(await errorsOf(prepared, 'history', '9')).toMatchObject([{ code: 'NO_SUCH_DEPLOYMENT' }]);
  });

  test('each rollback goes further back, and an id leads forward again', async () => {
    const box = copyOf(prepared);
    for (const expected of ['v2', 'v1']) {
      await rollBack(box);
      expect(box.read('out/file')).toBe(expected);
    }
    expect(await errorsOf(box, 'rollback')).toMatchObject([{ code: 'NO_SUCH_DEPLOYMENT' }]);
    await rollBack(box, '3');
    expect(box.read('out/file')).toBe('v3');
    expect(await idsOf(box)).toEqual([2, 3, 4, 5, 6]);
    expect((await box.run(['rollback', 'last'])).exitCode).toBe(2);
  });

  test('--dry-run shows the changes and makes none', async () => {
    const before = prepared.tree('.');
    const { changes } = (await rollBack(prepared, '1', '--dry-run')).json;
    expect(changes).toMatchObject([{ action: 'update', path: prepared.path('out/file') }]);
    expect(prepared.tree('.')).toEqual(before);
  });

  test('a repair is passed over, and what it mended stays mended', async () => {
    const box = copyOf(prepared);
    box.write({ 'out/same': null });
    await deployAll(box, 3);
    expect((await box.run(['history'])).stdout).toMatch(/deploy \(repair\) .* 1 created\n/);
    await rollBack(box);
    expect(box.tree('out')).toEqual({ file: 'v2', same: 'same' });
  });

  test('repairs do not use up the way back', async () => {
    const box = copyOf(prepared);
    for (let repair = 0; repair < 5; repair++) {
      box.write({ 'out/same': null });
      await deployAll(box, 3);
    }
    await rollBack(box, '1');
    expect(box.tree('out')).toEqual({ file: 'v1', same: 'same' });
  });

  test('a broken config does not block the way back', async () => {
    const box = copyOf(prepared);
    box.write({ 'deploy.config.ts': 'export default {{', releases: null });
    expect((await rollBack(box)).stderr).toContain('The config cannot be read');
    expect(box.read('out/file')).toBe('v2');
    await box.deploy('undeploy', '--no-sync');
    expect(box.exists('out')).toBe(false);
    await rollBack(box);
    expect(box.tree('out')).toEqual({ file: 'v2', same: 'same' });
  });

  test("a copy rolls back its own files and never the original's", async () => {
    const before = stateOf(prepared);
    const box = copyOf(prepared);
    await rollBack(box, '1');
    expect(box.read('out/file')).toBe('v1');
    expect(stateOf(prepared)).toEqual(before);
  });
});

test('bytes, modes, links, swaps and the index come back, also after an undeploy', async () => {
  const box = await deployAll(installation([firstRelease, secondRelease]), 1);
  const { tree, index } = stateOf(box);
  await deployAll(box, 2);
  const second = stateOf(box);
  await box.deploy('undeploy', '--no-sync');
  await rollBack(box);
  expect(stateOf(box)).toMatchObject({ tree: second.tree, index: second.index });
  await rollBack(box);
  expect([stateOf(box).tree, stateOf(box).index]).toEqual([tree, index]);
  expect((await box.deploy(...release(1))).json.changes).toEqual([]);
});

test("with no repository and no cache, the modules' handlers still guard a rollback", async () => {
  const script = component(`d.files.add('app', { from: project.artifacts({ type: 'local', extract: true }) });
    d.modification.keep('site', { include: 'site.txt' });`);
  const published = (revision) => ({
    [`repo/org/app/${revision}/ivy-${revision}.xml`]: `<ivy-module version="2.0">
      <info organisation="org" module="app" revision="${revision}"/><publications>
      <artifact name="app" type="local" ext="zip"/><artifact name="deploy" type="deploy-ts" ext="ts"/>
      </publications></ivy-module>`,
    [`repo/org/app/${revision}/app-${revision}.zip`]: zipBytes({ 'app.txt': revision, 'site.txt': revision }),
    [`repo/org/app/${revision}/deploy-${revision}.ts`]: script,
  });
  const box = sandbox({ ...published('1'), ...published('2') });
  for (const revision of [1, 2]) {
    box.write({
      'deploy.config.ts': config(`repositories: [ivy('./repo')], components: { app: 'org:app:${revision}' }`),
    });
    await box.deploy('deploy', '--no-sync');
  }
  expect((await box.run(['history'])).stdout).toMatch(/ org:app:1 +2 created\n.* org:app:2 +2 updated\n/);
  expect((await box.deploy('history', '1')).json.changes).toHaveLength(2);
  box.write({ repo: null, '.stowline': null, 'out/site.txt': 'mine' });
  expect((await rollBack(box)).json.modules).toEqual([{ module: 'org:app', from: '2', to: '1' }]);
  expect(box.tree('out')).toEqual({ 'app.txt': '1', 'site.txt': 'mine' });
  await box.deploy('undeploy', '--no-sync');
  expect(box.tree('out')).toEqual({ 'site.txt': 'mine' });
});

test('a rollback respects abort, backup and merge', async () => {
  const block = `d.modification.abort('a', { include: 'abort' }); d.modification.backup('b', { include: 'backup' });
    d.modification.merge('m', { include: '*.properties' });`;
  const shipped = (n) => ({ abort: `${n}`, backup: `${n}`, 'app.properties': `version=${n}\nport=80\n` });
  const box = await deployAll(installation([shipped(1), shipped(2)], { block }), 1);
  box.write({ 'out/app.properties': 'version=1\nport=81\n' });
  await deployAll(box, 2);
  box.write({ 'out/abort': 'mine', 'out/backup': 'mine', 'out/app.properties': 'version=2\nport=81\nlater=yes\n' });
  const before = stateOf(box);
  expect(await errorsOf(box, 'rollback')).toMatchObject([{ code: 'MODIFIED' }]);
  expect(stateOf(box)).toEqual(before);
  box.write({ 'out/abort': '2' });
  await rollBack(box);
  const edited = (n) => ({
    ...shipped(n),
    'backup-backup': 'mine',
    'app.properties': `version=${n}\nport=81\nlater=yes\n`,
  });
  expect(box.tree('out')).toEqual(edited(1));
  await rollBack(box, '2');
  expect(box.tree('out')).toEqual(edited(2));
});

test('what was there before a release comes back and is no longer ours', async () => {
  const box = await deployAll(installation([{ a: '1' }, { a: '2', same: 'same', other: 'shipped' }]), 1);
  box.write({ 'out/same': 'same', 'out/other': 'theirs' });
  await deployAll(box, 2);
  await rollBack(box);
  await box.deploy('undeploy', '--no-sync');
  expect(box.tree('out')).toEqual({ same: 'same', other: 'theirs' });
});

test('a file whose shipped bytes were never displaced comes back as it was found, with a warning', async () => {
  const box = await editedInstallation();
  box.write({ 'out/app.txt': null });
  const found = box.tree('out');
  await deployAll(box, 2);
  const { stderr } = await rollBack(box);
  expect(stderr).toContain('conf.txt comes back with the local edit');
  expect(stderr).toContain('app.txt had been deleted');
  expect(box.tree('out')).toEqual(found);
});

describe('restore', () => {
  test('gets back each overwritten edit, as a local edit again', async () => {
    const box = await deployAll(installation(versions(3)), 1);
    box.write({ 'out/file': { content: 'first edit', mode: 0o600 } });
    expect((await box.deploy(...release(2))).stderr).toContain(`deploy restore ${box.path('out/file')}`);
    box.write({ 'out/file': 'second edit' });
    await deployAll(box, 3);
    expect((await box.deploy('restore')).json.saved.map(({ id }) => id)).toEqual([2, 3]);
    await box.deploy('restore', 'out/file', '--dry-run');
    await box.deploy('restore', 'out/file', '--to', 'copy');
    expect([box.read('copy'), box.read('out/file')]).toEqual(['second edit', 'v3']);
    expect(await errorsOf(box, 'restore', 'out/file', '--to', 'copy')).toMatchObject([{ code: 'FILE_EXISTS' }]);
    expect(await errorsOf(box, 'restore', 'out/same')).toMatchObject([{ code: 'NOTHING_SAVED' }]);
    await box.deploy('restore', 'out/file', '--from', '2', '--no-sync');
    expect(box.tree('out', { modes: true }).file).toBe('0600 first edit');
    expect((await box.run(['listing'])).stdout).toContain(`FM ${box.path('out/file')}`);
    await rollBack(box);
    expect(box.read('out/file')).toBe('second edit');
  });

  test('gets back a purged directory, and so does a rollback', async () => {
    const block = "if (properties.release === '1') d.directories.add('up', { path: 'up' });";
    const box = await deployAll(installation(versions(2), { block, fields: 'purgeUnknownFiles: true,' }), 1);
    box.write({ 'out/up/deep/a.jpg': 'picture', 'out/up/last': { link: 'deep/a.jpg' } });
    const uploads = box.tree('out/up');
    await deployAll(box, 2);
    expect(box.exists('out/up')).toBe(false);
    const other = copyOf(box);
    await box.deploy('restore', 'out/up', '--no-sync');
    await deployAll(box, 2);
    await rollBack(other);
    expect([box.tree('out/up'), other.tree('out/up')]).toEqual([uploads, uploads]);
  });
});

test('with a broken config, --state-directory finds a state that is not in its default place', async () => {
  const version = (text) => ({ 'web/deploy.config.ts': component(`d.files.add('f', { content: { f: '${text}' } })`) });
  const box = sandbox({
    'deploy.config.ts': config("components: { web: './web' }, stateDirectory: './var/state'"),
    ...version('one'),
  });
  await box.deploy();
  box.write(version('two'));
  const named = ['--state-directory', 'var/state'];
  await box.deploy();
  expect((await box.deploy('history', ...named)).json.deployments).toHaveLength(2);
  expect(await errorsOf(box, 'rollback', '--state-directory', 'var')).toMatchObject([{ code: 'OTHER_INSTALLATION' }]);

  box.write({ 'deploy.config.ts': 'export default {{' });
  for (const args of [[], ['--state-directory', 'typo']]) {
    expect(await errorsOf(box, 'rollback', ...args)).toMatchObject([
      { code: 'SCRIPT_SYNTAX', hint: expect.stringContaining('--state-directory') },
    ]);
  }
  await box.deploy('rollback', ...named);
  expect(box.read('out/f')).toBe('one');
  await box.deploy('undeploy', ...named);
  expect(['out', '.deploy', 'typo'].filter((path) => box.exists(path))).toEqual([]);
});

test('an edit that a rollback left behind is still merged once the run that wrote its file is pruned', async () => {
  const files = (value) => ({ 'a.properties': `a=${value}\nb=1\n` });
  const block = "d.modification.merge('m', { include: '*.properties' });";
  const box = installation([{ other: '' }, files(2), files(3), files(4)], { block, fields: 'keepHistory: 3,' });
  await deployAll(box, 1, 2);
  box.write({ 'out/a.properties': 'a=2\nb=mine\n' });
  await box.deploy('rollback', '--no-sync');
  await deployAll(box, 3);
  await box.deploy('rollback', '3', '--no-sync');
  expect(box.exists('.deploy/history/2')).toBe(false);
  await deployAll(box, 4);
  expect(box.tree('out')).toEqual({ 'a.properties': 'a=4\nb=mine\n' });
});
