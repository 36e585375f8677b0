import {
  afterIndex,
  beforeIndex,
  copyOf,
  crash,
  deployAll,
  errorsOf,
  historyOf,
  installation,
  litterIn,
  release,
  stateOf,
} from './support';

// A service in miniature. `-P fail=<step>` makes that step fail, though not while the run is being reverted.
const fields = `keepHistory: 2, plugins: [{ name: 'service', steps(run) {
  if (run.changes.length === 0 && !run.owed.has('start')) return [];
  const step = (phase, name, more) => ({ phase, description: name, ...more, run() {
    appendFileSync(run.installationDirectory + '/steps.log', (run.reverting ? 'revert:' : '') + name + ' ');
    if ((properties.fail === name && !run.reverting) || (properties.fail === 'always' && name === 'check'))
      throw new Error(name + ' has failed');
  } });
  return [step('before', 'stop'), step('after', 'start', { remember: 'start' }), step('verify', 'check'), step('error', 'alarm')];
} }],`;
const releases = [1, 2, 3, 4].map((number) => ({ file: `v${number}`, [`only-${number}`]: 'x' }));
const failing = (number, step) => [...release(number), '-P', `fail=${step}`];
const codesOf = (errors) => errors.map(({ code }) => code);

let prepared;
beforeAll(async () => {
  prepared = await deployAll(installation(releases, { fields }), 1);
  prepared.write({ 'steps.log': '' });
});

test('a failing check puts back exactly what the run found, edits included', async () => {
  const box = copyOf(prepared);
  box.write({ 'out/file': 'edited', 'out/only-1': null });
  const { tree, index } = stateOf(box);
  const errors = await errorsOf(box, ...failing(2, 'check'));
  expect(errors).toMatchObject([{ message: expect.stringContaining('check has failed') }, { code: 'ROLLED_BACK' }]);
  expect([stateOf(box).tree, stateOf(box).index]).toEqual([tree, index]);
  expect(box.read('steps.log')).toBe('stop start check revert:stop revert:start revert:check alarm ');
  expect(litterIn(box)).toEqual([]);
});

test('a first install that fails its check leaves nothing', async () => {
  const box = installation(releases, { fields });
  expect(codesOf(await errorsOf(box, ...failing(1, 'check')))).toContain('ROLLED_BACK');
  expect(stateOf(box)).toMatchObject({ tree: null });
  expect(await historyOf(box)).toEqual([]);
});

test('a revert whose own check fails says so, with the old files in place', async () => {
  const box = copyOf(prepared);
  expect(codesOf(await errorsOf(box, ...failing(2, 'always')))).toContain('ROLLBACK_FAILED');
  expect(box.tree('out')).toEqual(releases[0]);
});

test.each(['check', 'start'])('keep 2; good, two that fail to %s, good: rollback gives the first', async (step) => {
  const box = copyOf(prepared);
  for (const number of [2, 3]) await errorsOf(box, ...failing(number, step));
  await deployAll(box, 4);
  expect(await historyOf(box)).toHaveLength(2);
  await box.deploy('rollback', '--no-sync');
  expect(box.tree('out')).toEqual(releases[0]);
});

test('a failing step before the files changes none', async () => {
  const box = copyOf(prepared);
  await errorsOf(box, ...failing(2, 'stop'));
  const { history, ...rest } = stateOf(prepared);
  expect(stateOf(box)).toEqual({ ...rest, history: [...history, expect.objectContaining({ outcome: 'failed' })] });
  expect(box.read('steps.log')).toBe('stop alarm ');
});

test.each([
  ['after', afterIndex, 2, [1, 2]],
  ['before', beforeIndex, 1, [1]],
])(
  'killed %s the files count, a run with nothing to change still starts the service',
  async (_, moment, number, ids) => {
    const crashed = copyOf(prepared);
    await crash(crashed, release(2), moment);
    expect(crashed.read('steps.log')).toBe('stop ');
    const box = copyOf(crashed);
    expect((await box.deploy(...release(number))).json.changes).toEqual([]);
    await deployAll(box, number);
    expect(box.read('steps.log')).toBe('stop stop start check ');
    expect((await historyOf(box)).map(({ id }) => id)).toEqual(ids);
    expect(crashed.exists('.deploy/pending.jsonl')).toBe(true);
  },
);

test('a release that was killed before its check, and then fails it, is reverted', async () => {
  const box = copyOf(prepared);
  await crash(box, release(2), afterIndex);
  expect(codesOf(await errorsOf(box, ...failing(2, 'check')))).toContain('ROLLED_BACK');
  expect(box.tree('out')).toEqual(releases[0]);
});

describe("a plugin's resource", () => {
  const type = `{ name: 'entry', apply({ spec }, site) {
    if (String(spec) === properties.fail) throw new Error('refused');
    if (String(spec) === properties.die) process.kill(process.pid, 'SIGKILL');
    writeFileSync(site.installationDirectory + '/registry', String(spec));
  }, remove: (_, site) => writeFileSync(site.installationDirectory + '/registry', '') }`;
  let installed;
  beforeAll(async () => {
    const options = {
      fields: `plugins: [{ name: 'registry', resourceTypes: [${type}] }],`,
      block: `d.resources.add('entry', { type: ${type}, spec: Number(properties.release ?? 1) });`,
    };
    installed = await deployAll(installation(releases, options), 1);
  });

  test('that cannot be applied takes the files back with it', async () => {
    const box = copyOf(installed);
    expect(codesOf(await errorsOf(box, ...failing(2, '2')))).toContain('ROLLED_BACK');
    expect([box.read('registry'), box.tree('out')]).toEqual(['1', releases[0]]);
  });

  test('is applied after a crash, and follows undeploy and rollback', async () => {
    const box = copyOf(installed);
    expect((await box.run([...release(2), '-P', 'die=2'])).exitCode).toBe(null);
    for (const [args, expected] of [
      [release(2), '2'],
      [['undeploy', '--no-sync'], ''],
      [['rollback', '1', '--no-sync'], '1'],
    ]) {
      await box.deploy(...args);
      expect(box.read('registry')).toBe(expected);
    }
  });
});
