import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, renameSync, statSync, utimesSync } from 'node:fs';
import { findProgram, needs } from '../support/requirements';
import { config, sandbox, under } from '../support/scenario';
import { zipBytes } from '../support/zip';
import { allFiles, app, changesOf, converge, installation, problem, refused, release, target } from './support';

test('all six swaps of file, directory and link, there and back', async () => {
  const forms = {
    f: (x) => ({ [x]: 'file' }),
    d: (x) => ({ [`${x}/sub/f`]: 'inner' }),
    l: (x) => ({ [x]: { link: '../data' } }),
  };
  const side = (n) => Object.assign({}, ...['fd', 'fl', 'df', 'dl', 'lf', 'ld'].map((swap) => forms[swap[n]](swap)));
  const box = installation({ ...app(allFiles, `defaultModificationHandler: 'abort'`), 'data/sub/f': 'theirs' });
  for (const n of [0, 1, 0]) {
    box.write(release(side(n)));
    expect((await converge(box)).tree).toEqual(box.tree('app/files'));
  }
  expect(box.tree('data')).toEqual({ 'sub/f': 'theirs' });
});

test('a swap with something unknown in its way is a conflict before any write', async () => {
  const box = installation({ ...app(allFiles), ...release({ 'x/f': '1', 'y/sub/f': '1', other: '1' }) });
  await box.deploy();
  box.write(under('out', { 'x/user.txt': 'u', 'y/sub/user.txt': 'u', z: 'u', unmounted: { link: '../nowhere' } }));
  box.write(release({ x: '2', y: { link: 'x' }, 'z/f': '2', 'unmounted/f': '2', other: '2' }));
  expect(await refused(box)).toEqual([
    problem('TYPE_CONFLICT', 'a link to ../nowhere'),
    problem('TYPE_CONFLICT', 'out/z, which is a file'),
    problem('TYPE_CONFLICT', 'still holds user.txt'),
    problem('TYPE_CONFLICT', 'still holds sub'),
  ]);
});

test("the operator's links to another disk stay and are written through", async () => {
  const box = installation({
    ...app(`${allFiles} d.directories.add('logs', { path: 'logs' });`),
    ...release({ 'logs/x': '1', 'moved/y': '1' }),
    'disk/logs/theirs': 'theirs',
    'out/logs': { link: '../disk/logs' },
  });
  await box.deploy();
  renameSync(box.path('out/moved'), box.path('disk/moved'));
  box.write({ 'out/moved': { link: '../disk/moved' }, ...release({ 'logs/x': '2', 'moved/y': '2' }) });
  const links = { logs: '-> ../disk/logs', moved: '-> ../disk/moved' };
  expect(await converge(box)).toMatchObject({ tree: links, stderr: '' });
  expect(box.tree('disk')).toEqual({ 'logs/theirs': 'theirs', 'logs/x': '2', 'moved/y': '2' });
  expect((await converge(box, 'undeploy')).tree).toEqual(links);
  expect(box.tree('disk')).toEqual({ 'logs/theirs': 'theirs', 'moved/': '' });
});

test("two paths that the operator's links make one are a duplicate", async () => {
  const box = installation({
    ...app(allFiles, `target: { localDirectory: './alias' }`),
    ...release({ 'lib/f': '1', 'lib64/f': '2', 'lib64/g': '2' }),
    ...under('out', { 'lib/': {}, lib64: { link: 'lib' } }),
    alias: { link: 'out' },
  });
  expect(await refused(box)).toEqual([problem('DUPLICATE_PATH', 'through the link alias/lib64')]);
  box.write({ 'app/files/lib64/f': null });
  expect((await converge(box)).tree).toEqual({ 'lib/f': '1', 'lib/g': '2', lib64: '-> lib' });
});

test('obsolete links are unlinked, and a link in place of our file is never written through', async () => {
  const links = `d.links.add('l', { path: 'l', target: '../data' }); d.links.add('m', { path: 'm', target: 'gone' });`;
  const box = installation({ ...app(allFiles + links), ...release({ f: '1' }), 'data/f': 'theirs' });
  expect((await converge(box)).tree).toEqual({ f: '1', l: '-> ../data', m: '-> gone' });
  box.write({ ...app(allFiles), 'out/f': { link: '../data/f' } });
  expect((await converge(box)).tree).toEqual({ f: '1' });
  expect(box.tree('data')).toEqual({ f: 'theirs' });
});

test('a first run adopts an identical file, and gives a different one to its handler', async () => {
  const box = installation({
    ...app(allFiles, `defaultModificationHandler: 'keep'`),
    ...release({ same: '1', other: '1' }),
    ...under('out', { same: '1', other: '2' }),
  });
  const { json } = await converge(box);
  expect(json).toMatchObject({ changes: [], notices: [{ path: box.path('out/other'), kind: 'pre-existing' }] });
  expect((await converge(box, 'undeploy')).tree).toEqual({ other: '2' });
});

needs('touch').test('an edit is seen though size and mtime are restored', async () => {
  const box = installation({ ...app(allFiles), ...release({ a: 'v=1' }), reference: '' });
  await converge(box);
  execFileSync('touch', ['-r', box.path('out/a'), box.path('reference')]);
  box.write({ 'out/a': 'v=2' });
  execFileSync('touch', ['-r', box.path('reference'), box.path('out/a')]);
  expect(await box.run(['listing', '--check'])).toMatchObject({ exitCode: 3, stdout: expect.stringMatching(/^FM /m) });
  expect((await converge(box)).tree).toEqual({ a: 'v=1' });
});

test('a release is seen though its zip has the same size and times', async () => {
  const box = installation(app(`d.files.add('zip', { from: archive('./a.zip') });`));
  const sizes = new Set();
  for (const text of ['v=1', 'v=2']) {
    box.write({ 'app/a.zip': zipBytes({ a: text }) });
    utimesSync(box.path('app/a.zip'), 1e9, 1e9);
    sizes.add(statSync(box.path('app/a.zip')).size);
    expect((await converge(box)).tree).toEqual({ a: text });
  }
  expect(sizes.size).toBe(1);
});

test('neither the umask nor the time zone matters', async () => {
  const box = installation({
    ...app(
      `d.files.add('zip', { from: archive('./a.zip'), content: { made: '' } }); d.directories.add('d', { path: 'd' });`,
    ),
    'app/a.zip': zipBytes({ 'x/f': '' }),
    'umask.cjs': 'process.umask(0o077);',
  });
  await box.run(['deploy'], { env: { NODE_OPTIONS: `--require ${box.path('umask.cjs')}`, TZ: 'Asia/Tokyo' } });
  expect(target(box, { modes: true })).toEqual({ 'd/': '0755', made: '0644 ', 'x/': '0755', 'x/f': '0644 ' });
  expect((await box.run(['deploy', '--json'], { env: { TZ: 'America/Lima' } })).json.changes).toEqual([]);
});

needs('cat').test('a running binary is replaced, and its process lives', async () => {
  const binary = readFileSync(findProgram('cat'));
  const box = installation({ ...app(allFiles), ...release({ cat: { content: binary, mode: 0o755 } }) });
  await box.deploy();
  const child = spawn(box.path('out/cat'));
  try {
    box.write({ 'app/files/cat': Buffer.concat([binary, Buffer.from('2')]) });
    expect(changesOf(box, await converge(box))).toEqual(['update out/cat']);
    child.stdin.write('alive');
    expect(String(await once(child.stdout, 'data'))).toBe('alive');
  } finally {
    child.kill();
  }
});

test('odd names work in every command, and each takes one line of the listing', async () => {
  const names = [
    'a b',
    `it's "q"`,
    '$HOME',
    '[1]',
    'new\nline',
    'tab\there',
    '日本/é',
    '-rf',
    'back\\slash',
    '__proto__',
    '*',
  ];
  const files = Object.fromEntries(names.map((name) => [name, name]));
  const home = `my 'site' $x [1]`;
  const box = sandbox(under(home, { ...app(allFiles), ...release(files) }), { cwd: home });
  await box.deploy();
  expect((await box.deploy()).json.changes).toEqual([]);
  expect(box.tree(`${home}/out`)).toEqual(box.tree(`${home}/app/files`));
  expect(
    (await box.run(['listing', '--all', '--check'])).stdout.match(/^F {2}.*\(:app:deployMainFiles\)$/gm),
  ).toHaveLength(names.length);
  await box.deploy('undeploy');
  expect(box.exists(`${home}/out`)).toBe(false);
});

test.each([
  ['empty', { share: null, 'share/': {} }],
  ['missing', { share: null }],
])('a share that is suddenly %s stops the run until a flag says to go on', async (word, files) => {
  const body = `d.files.add('s', { content: { f: '1' }, into: d.target.shareDirectory });`;
  const box = installation(app(body, `target: { localDirectory: './out', shareDirectory: './share' }`));
  await box.deploy();
  box.write(files);
  expect(await refused(box)).toEqual([problem('TARGET_VANISHED', `share is ${word}`)]);
  expect(box.tree('share')).toEqual({});
  await box.deploy('deploy', '--allow-empty-target');
  expect(box.tree('share')).toEqual({ f: '1' });
});

test.each([
  [`target: { localDirectory: '.' }`, 'UNSAFE_TARGET'],
  [`target: { localDirectory: './out', shareDirectory: './here' }`, 'UNSAFE_TARGET'],
  [`target: { localDirectory: './.deploy/x' }`, 'UNSAFE_TARGET'],
  [`stateDirectory: './out/state'`, 'UNSAFE_TARGET'],
  [`target: { localDirectory: '~/app' }`, 'INVALID_OPTION'],
])('%s is refused', async (fields, code) => {
  const box = installation({ 'deploy.config.ts': config(fields), here: { link: '.' } });
  expect(await refused(box)).toEqual([problem(code)]);
});

test('a copy of an installation never touches the original', async () => {
  const box = sandbox(under('first', { ...app(allFiles), ...release({ a: '1', old: '1' }) }));
  await box.deploy('deploy', '-c', 'first');
  cpSync(box.path('first'), box.path('copy'), { recursive: true });
  const original = box.tree('first');
  box.write(under('copy', release({ a: '2' })));
  await box.deploy('deploy', '-c', 'copy');
  expect(box.tree('copy/out')).toEqual({ a: '2' });
  expect((await box.deploy('deploy', '-c', 'copy')).json.changes).toEqual([]);
  await box.deploy('undeploy', '-c', 'copy');
  expect(box.tree('first')).toEqual(original);
});
