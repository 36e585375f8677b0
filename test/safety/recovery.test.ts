import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import {
  afterIndex,
  beforeIndex,
  callsOf,
  copyOf,
  crash,
  deployAll,
  editedInstallation,
  errorsOf,
  historyOf,
  installation,
  litterIn,
  recover,
  recovery,
  release,
  releaseConfig,
  runWithFault,
  stateOf,
} from './support';

let prepared;
beforeAll(async () => {
  prepared = await editedInstallation();
});

function rescuedIn(stderr) {
  return /is kept in (.*)\.\n/.exec(stderr)[1];
}

test.each([
  ['undone', beforeIndex],
  ['finished', afterIndex],
])('commands that only read say that a run will be %s, and leave it', async (outcome, moment) => {
  const box = copyOf(prepared);
  await crash(box, release(2), moment);
  const left = [box.tree('out'), box.tree('.deploy')];
  for (const [args, exitCode] of [
    [['plan', '--check', '-P', 'release=2'], 3],
    [['listing', '--check'], 3],
    [['history'], 0],
  ]) {
    const result = await box.run(args);
    expect(result.stderr).toContain(`was interrupted. It will be ${outcome} by the next command that writes`);
    expect(result.exitCode).toBe(exitCode);
  }
  expect([box.tree('out'), box.tree('.deploy')]).toEqual(left);
  expect((await box.deploy(...release(2))).json.interrupted).toMatchObject({ command: 'deploy', outcome });
  expect(box.read('out/app.txt')).toBe('two');
  expect((await historyOf(box)).map(({ id }) => id)).toEqual([1, 2]);
});

test('recovery can itself be killed at any step, and rescues what was written since the crash', async () => {
  const crashed = copyOf(prepared);
  await crash(crashed, release(2), beforeIndex);
  crashed.write({ 'out/app.txt': 'hot fix', 'out/to-directory/upload': 'upload', 'out/to-file': null });
  const { calls } = await callsOf(copyOf(crashed), recovery);
  const lastUndo = calls.indexOf('rm .deploy/run/commit.jsonl');
  expect(lastUndo).toBeGreaterThan(10);
  for (let at = 4; at <= lastUndo + 3; at++) {
    const box = copyOf(crashed);
    await crash(box, recovery, { at });
    const rescued = rescuedIn(await recover(box));
    expect({ at, ...stateOf(box) }).toEqual({ at, ...stateOf(prepared) });
    expect(box.tree(rescued + box.path('out'))).toMatchObject({
      'app.txt': 'hot fix',
      'to-directory/upload': 'upload',
    });
    expect(litterIn(box)).toEqual([]);
  }
}, 300_000);

test('only what others wrote is rescued, whatever its times and names', async () => {
  const box = copyOf(prepared);
  await crash(box, release(2), beforeIndex);
  box.write({ 'out/app.txt': 'TWO', 'out/current': { link: 'elsewhere' }, 'out/to-file': null });
  box.write({ 'out/to-file/made': 'in place of ours' });
  utimesSync(box.path('out/app.txt'), 1, 1);
  const latin1 = (path) => Buffer.from(`${path}/to-directory/caf\xe9`, 'latin1');
  mkdirSync(latin1(box.path('out')));
  writeFileSync(Buffer.concat([latin1(box.path('out')), Buffer.from('/menu')]), 'tea');
  const rescued = rescuedIn(await recover(box)) + box.path('out');
  expect(stateOf(box)).toEqual(stateOf(prepared));
  expect(readFileSync(Buffer.concat([latin1(rescued), Buffer.from('/menu')]), 'utf8')).toBe('tea');
  expect(box.tree(rescued)).toEqual({
    'app.txt': 'TWO',
    current: '-> elsewhere',
    'to-file/made': 'in place of ours',
  });
  expect(box.exists(box.path('out/to-directory/inner'))).toBe(false);
});

test('recovery puts a file back though its directory has been deleted', async () => {
  const box = await deployAll(installation([{ 'a/old': 'old', 'a/stays': 's' }, { 'a/stays': 's' }]), 1);
  await crash(box, release(2), beforeIndex);
  box.write({ 'out/a': null });
  await recover(box);
  expect(box.tree('out')).toEqual({ 'a/old': 'old' });
});

test.each([
  ['undone', beforeIndex],
  ['finished', afterIndex],
])('a run that is to be %s waits for a target that is not mounted', async (outcome, moment) => {
  const box = copyOf(prepared);
  await crash(box, release(2), moment);
  renameSync(box.path('out'), box.path('away'));
  expect(await errorsOf(box, ...release(2))).toMatchObject([{ code: 'RECOVERY_FAILED' }]);
  renameSync(box.path('away'), box.path('out'));
  expect(await recover(box)).toContain(outcome);
  if (outcome === 'finished') await box.deploy('rollback', '--no-sync');
  expect(box.read('out/conf.txt')).toBe('edited');
});

test('a copy of a crashed installation recovers its own files and leaves the original alone', async () => {
  const box = installation([{ file: 'one' }]);
  box.write({ 'site/ops/deploy.config.ts': releaseConfig({ target: "localDirectory: '../srv/app'" }) });
  renameSync(box.path('releases'), box.path('site/ops/releases'));
  await box.deploy(...release(1), '-c', 'site/ops');
  await crash(box, ['undeploy', '--no-sync', '-c', 'site/ops'], beforeIndex);
  execFileSync('cp', ['-a', box.path('site'), box.path('copy')]);
  const original = box.tree('site');
  await recover(box, { cwd: 'copy/ops' });
  expect(box.tree('copy/srv')).toEqual({ 'app/file': 'one' });
  await box.deploy('undeploy', '--no-sync', '-c', 'copy/ops');
  expect(box.exists('copy/srv')).toBe(false);
  expect(box.tree('site')).toEqual(original);
});

test('a path that changes while the run stages stops it', async () => {
  const box = copyOf(prepared);
  const fault = { how: 'run', script: 'printf late > out/app.txt', match: 'displaced.jsonl' };
  expect((await runWithFault(box, release(2), fault)).json.errors).toMatchObject([{ code: 'TARGET_CHANGED' }]);
  expect(box.tree('out')).toEqual({ ...prepared.tree('out'), 'app.txt': 'late' });
});

test('a file that arrives late in a directory that goes is kept in the history, and pruned whatever its name', async () => {
  const box = await deployAll(installation([{ 'up/a': 'a', b: '1' }, { b: '2' }], { fields: 'keepHistory: 1,' }), 1);
  const script = 'd=out/up/$(printf "caf\\351"); mkdir "$d" && echo late > "$d/file"';
  expect((await runWithFault(box, release(2), { how: 'run', script, match: 'displaced.jsonl' })).exitCode).toBe(0);
  expect(execFileSync('grep', ['-rh', 'late$', box.path('.deploy/history/2')]).toString()).toBe('late\n');
  expect((await box.deploy(...release(1))).stderr).not.toContain('warning');
  expect(box.exists('.deploy/history/2')).toBe(false);
});

test('a staging folder that cannot be removed blocks nothing, and goes when it can', async () => {
  const box = copyOf(prepared);
  const { exitCode, stderr } = await runWithFault(box, release(2), { how: 'EBUSY', match: '^rmdir .*\\.stowline-' });
  expect([exitCode, stderr]).toEqual([0, expect.stringContaining('cannot be removed yet')]);
  expect(litterIn(box)).toHaveLength(2);
  await box.deploy('rollback', '--no-sync');
  expect(litterIn(box)).toEqual([]);
});

test('where there are no hard links, a crash between the two renames is undone', async () => {
  const box = copyOf(prepared);
  const { calls } = await callsOf(copyOf(prepared), release(2));
  expect(calls.some((call) => call.startsWith('link out/app.txt'))).toBe(true);
  await crash(box, release(2), { match: '^link .*out/app.txt' });
  const [step] = JSON.parse(box.read('.deploy/run/commit.jsonl').split('\n')[1]).steps.filter(({ path }) =>
    path.endsWith('app.txt'),
  );
  renameSync(step.path, step.slot);
  await recover(box);
  expect(stateOf(box)).toEqual(stateOf(prepared));
  expect((await runWithFault(box, release(2), { how: 'EPERM', match: '^link ' })).exitCode).toBe(0);
  await box.deploy('rollback', '--no-sync');
  expect(box.tree('out')).toEqual(prepared.tree('out'));
});

test('a crash while the history is pruned leaves whole entries, and the next run clears the rest', async () => {
  const box = await deployAll(installation([{ a: '1' }, { a: '2' }, { a: '3' }], { fields: 'keepHistory: 2,' }), 1, 2);
  await crash(box, release(3), { match: '^unlink .*pruned', at: 2 });
  expect((await historyOf(box)).map(({ id }) => id)).toEqual([2, 3]);
  await box.deploy('rollback', '--no-sync');
  expect(box.tree('out')).toEqual({ a: '2' });
  expect(Object.keys(box.tree('.deploy/history')).filter((name) => !/^[34]\//.test(name))).toEqual([]);
});
