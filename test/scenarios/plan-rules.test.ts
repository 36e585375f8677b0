import { readFileSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { component, config, sandbox, under } from '../support/scenario';
import { zipBytes } from '../support/zip';
import { allFiles, app, changesOf, converge, installation, problem, refused, release, target } from './support';

const two = (a, b, fields = '') => ({
  'deploy.config.ts': config(`components: { a: './a', b: './b' }, ${fields}`),
  'a/deploy.config.ts': component(a),
  'b/deploy.config.ts': component(b),
});
const generated = (content, more = '') => `d.files.add('main', { content: ${JSON.stringify(content)}, ${more} });`;

test('one command installs, upgrades, repairs and downgrades, just as plan says', async () => {
  const one = { same: '1', changed: '1', 'old/deep/f': '1' };
  const box = installation({ ...app(allFiles), ...release(one) });
  await box.deploy('plan');
  expect([box.exists('.deploy'), target(box)]).toEqual([false, {}]);
  expect((await converge(box)).tree).toEqual(one);
  const { ino } = statSync(box.path('out/same'));

  box.write(release({ same: '1', changed: '2', added: '2' }));
  const state = box.tree('.deploy');
  const plan = await box.deploy('plan');
  expect([box.tree('.deploy'), target(box)]).toEqual([state, one]);
  expect(changesOf(box, plan)).toEqual(['create out/added', 'remove out/old/deep/f', 'update out/changed']);
  const upgrade = await converge(box);
  expect(upgrade.json.changes).toEqual(plan.json.changes);
  expect(upgrade.tree).toEqual({ same: '1', changed: '2', added: '2' });
  expect(statSync(box.path('out/same')).ino).toBe(ino);

  box.write({ 'out/same': null, ...release(one) });
  expect((await converge(box)).tree).toEqual(one);
  expect((await converge(box, 'undeploy')).tree).toEqual({});
  expect(statSync(box.path('.deploy')).mode & 0o077).toBe(0);
});

test('two claims on one path are an error that names both', async () => {
  const box = installation(
    two(
      generated({ x: '1', y: '1', 'z/f': '1' }),
      `${generated({ x: '1', z: '2' })} d.links.add('y', { path: 'y', target: 'x' });`,
    ),
  );
  expect((await refused(box)).map(({ message }) => message)).toEqual([
    'out/x is claimed by :a:deployMainFiles (a/deploy.config.ts:2) and by :b:deployMainFiles (b/deploy.config.ts:2).',
    expect.stringMatching(/^out\/z .*:a:deployMainFiles .* as a directory and by :b:deployMainFiles/),
    expect.stringMatching(/^out\/y .*:a:deployMainFiles .*:b:deployLinks/),
  ]);
});

test('a file set that replaces wins in either order, and the original returns when it goes', async () => {
  const box = installation(two(generated({ x: 'fix' }, 'replaces: true'), generated({ x: 'base' })));
  expect((await converge(box)).tree).toEqual({ x: 'fix' });
  expect((await box.deploy('run', ':b:deploy')).json.changes).toEqual([]);
  box.write(two(generated({ x: 'fix' }, 'replaces: true'), generated({ x: 'fix 2' }, 'replaces: true')));
  expect(await refused(box)).toEqual([problem('DUPLICATE_PATH')]);
  box.write({ 'b/deploy.config.ts': component(generated({ x: 'fix 2' }, `replaces: true, winsOver: [':a']`)) });
  expect((await converge(box)).tree).toEqual({ x: 'fix 2' });
  box.write(two('', generated({ x: 'base' })));
  expect((await converge(box)).tree).toEqual({ x: 'base' });
});

test('a file that moves between components stays, in either order and in partial runs', async () => {
  const box = installation(two(generated({ x: '1' }), generated({ y: '1' }), `defaultModificationHandler: 'abort'`));
  await box.deploy();
  box.write(two(generated({ y: '1' }), generated({ x: '1' }), `defaultModificationHandler: 'abort'`));
  expect((await box.deploy('run', ':a:deploy')).json.changes).toEqual([]);
  expect((await box.deploy()).json.changes).toEqual([]);
  expect(target(box)).toEqual({ x: '1', y: '1' });
  expect((await box.deploy('listing')).json.resources.map(({ task }) => task)).toEqual([
    null,
    ':b:deployMainFiles',
    ':a:deployMainFiles',
  ]);
});

test("a partial run leaves the others' files alone, but not those of a task that is gone", async () => {
  const extra = `d.files.add('extra', { content: { extra: '1' } });`;
  const box = installation(
    two(generated({ 'd/a': '1', 'd/a-old': '1' }), generated({ 'd/b': '1', 'd/b-old': '1' }) + extra),
  );
  await box.deploy();
  box.write(two(generated({ 'd/a': '2' }), generated({ 'd/b': '2' })));
  expect((await converge(box, 'run', ':a:deployFiles')).tree).toEqual(under('d', { a: '2', b: '1', 'b-old': '1' }));
  expect((await converge(box)).tree).toEqual(under('d', { a: '2', b: '2' }));
});

test('only directories that we made are removed, once they are empty', async () => {
  const box = installation({
    ...app(allFiles),
    ...release({ 'theirs/f': '1', 'ours/deep/f': '1', 'up/f': '1' }),
    'out/theirs/': { mode: 0o711 },
  });
  await box.deploy();
  box.write({ 'out/up/a.jpg': 'upload', ...release({}) });
  expect((await converge(box)).stderr).toMatch(/^warning: In the file set 'main'.* none of its sources .*\n$/);
  expect(target(box, { modes: true })).toEqual({ 'theirs/': '0711', 'up/': '0755', 'up/a.jpg': '0644 upload' });
});

describe('purgeUnknownFiles', () => {
  const declared = (...paths) => paths.map((path) => `d.directories.add('${path}', { path: '${path}' });`).join('');

  test.each([
    [true, {}],
    [false, { 'log/deep/x': 'x', 'log/link': '-> ../data' }],
  ])('%s: only a declared directory that is no longer desired is emptied', async (purge, left) => {
    const fields = `purgeUnknownFiles: ${purge}`;
    const box = installation(app(declared('log', 'data') + generated({ 'implied/f': '1' }), fields));
    await box.deploy();
    box.write(under('out', { 'log/deep/x': 'x', 'log/link': { link: '../data' }, 'data/x': 'x', 'implied/x': 'x' }));
    box.write(app(declared('data'), fields));
    expect((await converge(box)).tree).toEqual({ 'data/x': 'x', 'implied/x': 'x', ...left });
  });

  test('spares a target that is only reached by another name now', async () => {
    const body = declared('log', 'empty') + generated({ f: '1' });
    const box = sandbox(app(body, 'purgeUnknownFiles: true'));
    await box.deploy();
    box.write({ 'out/log/x': 'x', alias: { link: 'out' } });
    for (const name of ['alias', 'out']) {
      box.write(app(body, `purgeUnknownFiles: true, target: { localDirectory: './${name}' }`));
      expect((await box.deploy()).json.changes).toEqual([]);
      expect(box.tree('out')).toEqual({ f: '1', 'log/x': 'x', 'empty/': '' });
    }
  });

  test("can never reach the deployment's own files", async () => {
    expect((await refused(installation(app(declared('..')))))[0]).toEqual(
      problem('UNSAFE_TARGET', '.deploy', 'app/deploy.config.ts:2'),
    );
  });
});

test('modes come from a permission, else the file set, else the source; a changed one is drift', async () => {
  const box = installation({
    ...app(`${allFiles}
      d.files.add('set', { from: './set', mode: 'rw-r-----' });
      d.files.add('zip', { from: archive('./a.zip') });
      d.directories.add('private', { path: 'private', mode: 0o700 });
      d.permissions.add('one', { path: 'bin/sub/one', mode: 0o500 });
      d.permissions.add('bin', { path: 'bin', mode: 'rwxr-x---' });`),
    ...release({ source: { mode: 0o751 }, 'bin/a': '', 'bin/sub/one': '', binary: '' }),
    ...under('app/set', { 'by-set': { mode: 0o755 }, 'bin/b': '' }),
    'app/a.zip': zipBytes({ 'plain/f': '' }),
    'out/bin/theirs': { mode: 0o666 },
  });
  const modes = {
    source: '0751 ',
    binary: '0644 ',
    'by-set': '0640 ',
    'plain/': '0755',
    'plain/f': '0644 ',
    'private/': '0700',
    ...under('bin', { '': '0750', a: '0750 ', b: '0750 ', 'sub/': '0750', 'sub/one': '0500 ', theirs: '0666 ' }),
  };
  await converge(box);
  expect(target(box, { modes: true })).toEqual(modes);
  box.write(under('out', { 'bin/a': { mode: 0o777 }, 'private/': { mode: 0o755 } }));
  expect((await box.run(['listing'])).stdout).toMatch(/^FM .*bin\/a .*^DM .*private /ms);
  expect(changesOf(box, await converge(box))).toEqual(['update out/bin/a', 'update out/private']);
  expect(target(box, { modes: true })).toEqual(modes);
});

test("filters always start from the source's bytes, and their removal brings those back", async () => {
  const box = installation({
    ...app(`${allFiles} d.filters.fullContent('f', { action: (t) => t + '!' });`),
    ...release({ a: 'a' }),
  });
  expect((await converge(box)).tree).toEqual({ a: 'a!' });
  box.write(app(allFiles));
  expect((await converge(box)).tree).toEqual({ a: 'a' });
  expect(readFileSync(box.path('app/files/a'), 'utf8')).toBe('a');
});

test('only the configured user may deploy', async () => {
  const box = installation(app(generated({ a: '1' }), `user: 'somebody-else'`));
  expect(await refused(box)).toEqual([problem('WRONG_USER', 'somebody-else')]);
  box.write(app(generated({ a: '1' }), `user: '${userInfo().username}'`));
  expect((await converge(box)).tree).toEqual({ a: '1' });
});
