import { execFileSync } from 'node:child_process';
import { linkSync, readdirSync, writeFileSync } from 'node:fs';
import { needs } from '../support/requirements';
import { deployAll, errorsOf, installation, release, stateOf } from './support';

// `-P fail=check` is rolled back, `-P fail=notify` is not, and `-P do=…` runs a shell command before either.
const fields = `keepHistory: 2, plugins: [{ name: 'steps', steps: (run) => run.command !== 'deploy' ? [] : ['notify', 'check'].map((name) => ({
  phase: name === 'check' ? 'verify' : 'after', description: name, run() {
    if (properties.do && name === 'notify') require('node:child_process').execSync(properties.do);
    if (properties.fail === name) throw new Error(name + ' failed at ' + Date.now());
  } })) }],`;
const releases = Array.from({ length: 9 }, (_, n) => ({
  file: `v${n + 1}`,
  other: `o${n + 1}`,
  [`only-${n + 1}`]: 'x',
}));
const fail = (box, number, step, ...more) => errorsOf(box, ...release(number), '-P', `fail=${step}`, ...more);
const entriesOf = (box) => readdirSync(box.path('.deploy/history')).length;
const rollBack = async (box, ...args) => (await box.deploy('rollback', '--no-sync', ...args)).json;
const installed = (options) => deployAll(installation(releases, { fields, ...options }), 1);

test('a failure that repeats is one small entry, which the history shows', async () => {
  const box = await installed({ block: "d.modification.backup('b', { include: 'file' });" });
  box.write({ 'out/file': 'mine' });
  const found = box.tree('out');
  for (let attempt = 0; attempt < 4; attempt++) await fail(box, 2, 'check');
  expect(box.tree('out')).toEqual(found);
  expect(stateOf(box).history).toMatchObject([{ id: 1 }, { outcome: 'reverted', kept: [] }]);
  expect((await box.run(['history'])).stdout).toMatch(/ passed .*\n.* failed 4 times \(SCRIPT_FAILED\), rolled back /);
  expect((await box.deploy('restore')).json.saved).toEqual([]);
});

test('what a failing release edits each time is kept only of its last tries', async () => {
  const box = await installed();
  for (const attempt of [1, 2, 3, 4]) await fail(box, 2, 'check', '-P', `do=echo ${attempt} > out/file`);
  expect(stateOf(box).history.flatMap(({ kept }) => kept.map(([, text]) => text))).toEqual(['3\n', '4\n']);
  await box.deploy('restore', 'out/file', '--no-sync');
  expect(box.read('out/file')).toBe('4\n');
});

test('failed releases that stay in place are folded, and the last good one is still a rollback away', async () => {
  const box = await installed();
  const sizes = [];
  for (let number = 2; number <= 8; number++) {
    await fail(box, number, 'notify');
    sizes.push([entriesOf(box), stateOf(box).history.flatMap(({ kept }) => kept).length]);
  }
  expect(sizes.at(-1)).toEqual(sizes.at(-3));
  await fail(box, 9, 'check');
  expect(box.tree('out')).toEqual(releases[7]);
  expect(await rollBack(box)).toMatchObject({ restores: 1, warnings: [] });
  expect(box.tree('out')).toEqual(releases[0]);
});

test('a failed check of a run that changed nothing undoes nothing', async () => {
  const box = installation(releases, { fields });
  await fail(box, 1, 'notify');
  expect(await fail(box, 1, 'check')).toHaveLength(1);
  expect(box.tree('out')).toEqual(releases[0]);
});

test.each([
  ['whose copy is damaged', 'sed -i s/v1/vX/ .deploy/history/2/files-0/*'],
  ['that has become a directory with files', 'rm out/file; mkdir out/file; echo x > out/file/new'],
])('a revert goes around a path %s, and names it', async (_, command) => {
  const box = await installed();
  const [, outcome] = await fail(box, 2, 'check', '-P', `do=${command}`);
  expect(outcome).toMatchObject({ code: 'ROLLED_BACK', message: expect.stringContaining(box.path('out/file')) });
  expect(box.tree('out')).toMatchObject({ other: 'o1', 'only-1': 'x' });
  expect(box.exists('out/only-2')).toBe(false);
});

test('a write through a hard link does not reach the history', async () => {
  const box = await installed();
  linkSync(box.path('out/file'), box.path('twin'));
  await deployAll(box, 2);
  writeFileSync(box.path('twin'), 'later');
  expect((await rollBack(box)).warnings).toEqual([]);
  expect(box.tree('out')).toEqual(releases[0]);
});

const inShell = (box, script, ...before) =>
  execFileSync(before[0] ?? 'sh', [...before.slice(1), '-ec', script], {
    cwd: box.directory,
    env: { ...process.env, STOWLINE_HOME: box.path('home'), DEPLOY: `${__dirname}/../../dist/deploy.js` },
    stdio: 'pipe',
  });

needs('/proc/self/fd').test('nor does one from a process that works in a removed directory', async () => {
  const box = await deployAll(installation([{ 'old/file': 'v1', a: '1' }, { a: '2' }]), 1);
  inShell(box, 'top=$PWD; cd out/old; (cd $top; $DEPLOY deploy -P release=2 --no-sync); echo later >> file || true');
  await rollBack(box);
  expect(box.tree('out')).toEqual({ 'old/file': 'v1', a: '1' });
});

needs('root', 'unshare').test('nor one through a mount of the file, and a mounted file stays where it is', async () => {
  const box = await deployAll(installation([{ 'conf/mounted': '1', a: '1' }, { a: '2' }]), 1);
  box.write({ inside: '', outside: '1' });
  const script = `mount --bind out/a inside; mount --bind outside out/conf/mounted
    $DEPLOY deploy -P release=2 --no-sync; echo later >> inside; grep -q out/conf/mounted /proc/self/mounts`;
  inShell(box, script, 'unshare', '-m', 'sh');
  await rollBack(box);
  expect(box.tree('out')).toEqual({ 'conf/mounted': '1', a: '1' });
});

test('a first deployment over a folder goes back to that folder, also after a try that failed', async () => {
  const box = installation(releases, { fields });
  const folder = { file: 'v1', other: 'theirs', unknown: 'u' };
  for (const [name, text] of Object.entries(folder)) box.write({ [`out/${name}`]: text });
  await fail(box, 1, 'check');
  await deployAll(box, 1);
  expect((await rollBack(box)).restores).toBe(0);
  await box.deploy('undeploy');
  expect(box.tree('out')).toEqual(folder);
});

describe('under merge', () => {
  const block = "d.modification.merge('m', { include: '*.properties' });";
  const shipped = (...texts) =>
    texts.map((text, n) => ({ 'a.properties': text.replaceAll(' ', '\n'), app: `v${n + 1}` }));
  const edit = (box, text) => box.write({ 'out/a.properties': text.replaceAll(' ', '\n') });
  const live = (box) => box.read('out/a.properties').replaceAll('\n', ' ');

  test('an edit that a later release adopted outlasts the rollback of that release and of the one before', async () => {
    const box = await deployAll(installation(shipped('pool=10 x=1', 'pool=10 x=2', 'pool=50 x=3'), { block }), 1, 2);
    edit(box, 'pool=50 x=2');
    await deployAll(box, 3);
    await rollBack(box, '1');
    expect(live(box)).toBe('pool=50 x=1');
  });

  test('a conflict that was settled by hand goes back with the edit, in one rollback', async () => {
    const box = await deployAll(installation(shipped('a=1 format=1', 'a=2 format=2'), { block }), 1);
    edit(box, 'a=mine format=1');
    await deployAll(box, 2);
    edit(box, 'a=mine format=2');
    box.write({ 'out/a.properties.stowline-new': null });
    await deployAll(box, 2);
    await rollBack(box);
    expect([live(box), Object.keys(box.tree('out')), box.read('out/app')]).toEqual([
      'a=mine format=1',
      ['a.properties', 'app'],
      'v1',
    ]);
  });

  test('a damaged merge base is mended while its source is at hand', async () => {
    const box = await deployAll(installation(shipped('a=1 b=1', 'a=2 b=1'), { block }), 1);
    for (const name of readdirSync(box.path('.deploy/bases'))) box.write({ [`.deploy/bases/${name}`]: 'a=X\nb=1' });
    await deployAll(box, 1);
    edit(box, 'a=1 b=mine');
    await deployAll(box, 2);
    expect(live(box)).toBe('a=2 b=mine');
  });
});
