import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { needs } from '../support/requirements';
import { under } from '../support/scenario';
import { handOver } from './other-user';
import { callsOf, deployAll, errorsOf, installation, litterIn, release, runWithFault } from './support';
import { throughLinks, treesIn } from './trees';

const atomic = "d.directories.add('site', { path: 'site', atomic: properties.plain === undefined });";
const site = (number, more = {}) =>
  under('site', { 'index.html': `page ${number}`, 'js/app.js': `script ${number}`, 'logo.svg': 'logo', ...more });
const sites = (count) => Array.from({ length: count }, (_, row) => site(row + 1));
const seen = (box) => throughLinks(box.tree('out'));
const linked = (files) => ({ ...files, 'site@': 'atomic' });
const plainly = (number) => [...release(number), '-P', 'plain=yes'];
const drift = async (box) =>
  (await box.deploy('listing')).json.resources
    .filter(({ state }) => state !== 'ok')
    .map(({ path, state }) => `${state} ${path.slice(box.path('out').length + 1)}`);

test('one rename switches forward and back, and the previous tree stays', async () => {
  const box = await deployAll(installation(sites(3), { block: atomic }), 1);
  const [first] = treesIn(box);
  const logo = fs.statSync(box.path('out/site/logo.svg'));
  for (const [args, number] of [
    [release(2), 2],
    [['rollback', '--no-sync'], 1],
  ]) {
    const previous = fs.readlinkSync(box.path('out/site'));
    const before = box.tree(`out/${previous}`);
    const { calls } = await callsOf(box, args);
    expect(calls.filter((call) => / out\/site(\/\S*)?$/.test(call))).toEqual([
      expect.stringMatching(/^rename \S+ out\/site$/),
    ]);
    expect(seen(box)).toEqual(linked(site(number)));
    expect(box.tree(`out/${previous}`)).toEqual(before);
    expect(treesIn(box)).toEqual([previous, fs.readlinkSync(box.path('out/site'))]);
  }
  expect(treesIn(box)).not.toContain(first);
  expect(fs.statSync(box.path('out/site/logo.svg'))).toMatchObject({ ino: logo.ino, mtimeMs: logo.mtimeMs });
  const trees = treesIn(box);
  expect((await box.deploy(...release(1))).json.changes).toEqual([]);
  expect([treesIn(box), await drift(box), box.exists('.deploy/rescued')]).toEqual([trees, [], false]);
  await box.deploy('undeploy', '--no-sync');
  expect(box.exists('out')).toBe(false);
  await box.deploy('rollback', '--no-sync');
  expect([seen(box), litterIn(box)]).toEqual([linked(site(1)), []]);
});

needs('perl').test('a reader never finds a file missing, or an old one after a new one', async () => {
  const box = installation(sites(4), { block: atomic });
  await box.deploy(...plainly(1));
  const script = `const fs = require('fs'); let last = 0, reads = 0;
    while (!fs.existsSync('stop')) for (const name of ['index.html', 'js/app.js']) {
      const number = Number(fs.readFileSync('out/site/' + name, 'utf8').split(' ')[1]);
      if (!(number >= last)) throw new Error(number + ' after ' + last);
      if (reads++ === 0) console.log('reading');
      last = number;
    }`;
  const reader = spawn(process.execPath, ['-e', script], { cwd: box.directory, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(reader, 'exit');
  try {
    await once(reader.stdout, 'data');
    for (const args of [release(2), release(3), plainly(4)]) await box.deploy(...args);
  } finally {
    box.write({ stop: '' });
  }
  expect([await ended, seen(box)]).toEqual([[0, null], site(4)]);
});

test.each([
  ['with', {}],
  ['without', { PATH: '/nonexistent' }],
])('%s perl, a plain directory becomes atomic and plain again, also by rollback', async (_, env) => {
  const box = installation(sites(1), { block: atomic });
  await box.deploy(...plainly(1));
  box.write({ 'out/site/upload': 'mine' });
  const files = site(1, { upload: 'mine' });
  for (const [args, layout] of [
    [release(1), 'atomic'],
    [['rollback', '--no-sync'], 'plain'],
    [['rollback', '2', '--no-sync'], 'atomic'],
    [plainly(1), 'plain'],
  ]) {
    const { json, stderr } = await box.run([...args, '--json'], { env });
    expect(json.changes).toMatchObject([{ path: box.path('out/site'), action: 'update', layout }]);
    expect(stderr.includes('missing for a moment')).toBe('PATH' in env);
    expect(seen(box)).toEqual(layout === 'atomic' ? linked(files) : files);
    expect(treesIn(box)).toHaveLength(layout === 'atomic' ? 2 : 0);
  }
});

test('drift, handlers, merge, diff, why, resolve, restore and unknown files work as elsewhere', async () => {
  const conf = (a, b) => ({ 'a.properties': `a=${a}\nb=${b}\n`, 'c.properties': `c=${a}\n`, 'kept.txt': `${a}` });
  const block = `${atomic} d.modification.merge('m', { include: '**/*.properties' });
    d.modification.keep('k', { include: '**/kept.txt' }); d.modification.backup('b', { include: '**/app.js' });`;
  const box = await deployAll(installation([site(1, conf(1, 1)), site(2, conf(2, 1))], { block }), 1);
  const edits = { 'a.properties': 'a=1\nb=mine\n', 'c.properties': 'c=mine\n', 'kept.txt': 'mine', 'up/load': 'mine' };
  box.write(under('out/site', { ...edits, 'index.html': 'mine', 'js/app.js': 'mine', 'logo.svg': null }));
  const oddName = Buffer.concat([Buffer.from(box.path('out/site/up/')), Buffer.from([0xff])]);
  fs.writeFileSync(oddName, 'odd');
  expect(await drift(box)).toEqual(
    expect.arrayContaining(['modified site/index.html', 'missing site/logo.svg', 'unknown site/up']),
  );
  const inside = { cwd: 'out/site' };
  const config = ['-c', box.path('deploy.config.ts')];
  expect((await box.run(['diff', 'a.properties', ...config], inside)).stdout).toContain('+b=mine');
  expect((await box.run(['why', 'index.html', '--json', ...config], inside)).json).toMatchObject({
    path: box.path('out/site/index.html'),
    state: 'modified',
    atomic: box.path('out/site'),
  });

  await deployAll(box, 2);
  const side = { 'c.properties.stowline-new': 'c=2\n', 'js/app.js-backup': 'mine' };
  expect(seen(box)).toEqual(linked(site(2, { ...edits, ...side, 'a.properties': 'a=2\nb=mine\n' })));
  const previous = fs.readlinkSync(box.path('out/site'));
  await box.deploy('resolve', 'out/site/c.properties', '--new');
  expect([box.read('out/site/c.properties'), box.read(`out/${previous}/c.properties`)]).toEqual(['c=2\n', 'c=mine\n']);
  await box.deploy('restore', 'out/site/index.html', '--no-sync');
  expect(box.read('out/site/index.html')).toBe('mine');

  await box.deploy('undeploy', '--no-sync');
  expect(fs.lstatSync(box.path('out/site')).isDirectory()).toBe(true);
  expect([box.read('out/site/up/load'), fs.readFileSync(oddName, 'utf8'), treesIn(box)]).toEqual(['mine', 'odd', []]);
});

test('the preview is a copy of the next tree, and a failed check switches back', async () => {
  const block = `${atomic}
    d.actions.validate('v', { command: 'cat site/index.html site/upload >> ' + d.target.local('../seen') + '; echo x > site/logo.svg' });
    d.healthChecks.command('c', { command: '! grep -q 2 site/index.html', timeout: 0.1 });`;
  const box = installation(sites(2), { block });
  box.write({ 'out/site/upload': '!' });
  await deployAll(box, 1);
  expect((await errorsOf(box, ...release(2))).at(-1).code).toBe('ROLLED_BACK');
  expect([box.read('seen'), seen(box)]).toEqual(['page 1!page 2!', linked(site(1, { upload: '!' }))]);
});

test('what a program writes during the run, or later in an old tree, is not lost', async () => {
  const box = await deployAll(installation(sites(5), { block: atomic }), 1);
  box.write({ 'out/site/gone': '', 'out/site/swapped': 'old', 'out/site/log': '' });
  const [first] = treesIn(box);
  const log = fs.openSync(box.path('out/site/log'), 'a');
  const script = 'cd out/site; mkdir up; echo late > up/load; rm gone; echo new > tmp; mv tmp swapped';
  await runWithFault(box, release(2), { how: 'run', script, match: '^rename .*out/site$' });
  fs.writeSync(log, 'line');
  fs.closeSync(log);
  expect(seen(box)).toEqual(linked(site(2, { 'up/load': 'late\n', swapped: 'new\n', log: 'line' })));

  const user = spawn('sleep', ['60'], { cwd: box.path('out', first) });
  try {
    box.write({ [`out/${first}/stray`]: 'only here' });
    await deployAll(box, 3, 4);
    expect(box.read(`out/${first}/index.html`)).toBe('page 1');
  } finally {
    user.kill();
    await once(user, 'exit');
  }
  expect((await box.deploy(...release(5))).stderr).toContain('is kept in');
  expect([treesIn(box).length, Object.values(box.tree('.deploy/rescued'))]).toEqual([2, ['only here']]);
});

test('a link that was replaced by a copy is drift, and a lost index adopts the tree', async () => {
  const box = await deployAll(installation(sites(1), { block: atomic }), 1);
  execFileSync('sh', ['-c', 'cp -rL site copy && rm site && mv copy site'], { cwd: box.path('out') });
  expect(await drift(box)).toEqual(['type-changed site']);
  await deployAll(box, 1);
  box.write({ '.deploy': null });
  expect((await box.deploy(...release(1))).json.changes).toEqual([]);
  expect([seen(box), await drift(box)]).toEqual([linked(site(1)), []]);
});

needs('root').test('a user who is not root switches read-only trees, and files that are not theirs', () => {
  const closed = (number) => ({ 'site/': { mode: 0o555 }, 'site/js/': { mode: 0o555 }, ...site(number) });
  const box = installation([closed(1), closed(2), closed(3)], { block: atomic });
  const run = handOver(box);
  expect(run(plainly(1)).status).toBe(0);
  box.write({ 'out/site/roots': 'theirs' });
  for (const number of [1, 2, 3]) {
    expect(run(release(number))).toMatchObject({ status: 0, stderr: expect.not.stringContaining('cannot') });
    expect(box.tree('out/site', { modes: true })).toEqual({
      ...box.tree(`releases/${number}/site`, { modes: true }),
      roots: '0644 theirs',
    });
  }
  expect([
    fs.statSync(box.path('out/site')).mode & 0o777,
    treesIn(box).length,
    run(['undeploy', '--no-sync']).status,
  ]).toEqual([0o555, 2, 0]);
  expect(box.tree('out')).toEqual({ 'site/roots': 'theirs' });
});

test('a whole target can be atomic', async () => {
  const block = "d.directories.add('all', { path: '.', atomic: true });";
  const box = await deployAll(installation(sites(2), { block }), 1, 2);
  expect([box.tree('out'), treesIn(box, '.').length]).toEqual([site(2), 2]);
  await box.deploy('undeploy', '--no-sync');
  expect([box.exists('out'), treesIn(box, '.')]).toEqual([false, []]);
  await box.deploy('rollback', '--no-sync');
  expect(box.tree('out')).toEqual(site(2));
});

test.each([
  ['within the atomic', "d.directories.add('js', { path: 'site/js', atomic: true });", {}],
  ['none of its trees', '', { 'out/site': { link: '../disk' } }],
  ['through the link', '', { 'out/site/js': { link: '../../disk' } }],
])('what one rename cannot switch is refused: %s', async (cause, more, files) => {
  const box = installation(sites(1), { block: atomic + more });
  box.write({ 'disk/': '', ...files });
  expect(await errorsOf(box, ...release(1))).toMatchObject([
    { code: 'NOT_ATOMIC', message: expect.stringContaining(cause) },
  ]);
  expect(box.tree('disk')).toEqual({});
});
