import { readdirSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import {
  beforeIndex,
  copyOf,
  deployAll,
  errorsOf,
  historyOf,
  installation,
  litterIn,
  release,
  runWithFault,
  untilExists,
} from './support';

let prepared;
beforeAll(async () => {
  prepared = await deployAll(installation([{ a: '1' }, { a: '2' }]), 1);
});

test('a live holder is named and left alone; once it is killed, the next run takes over and recovers', async () => {
  const box = copyOf(prepared);
  const holder = runWithFault(box, release(2), { how: 'hold', until: box.path('never'), ...beforeIndex });
  await untilExists(box.path('never.reached'));
  const [, , pid] = readdirSync(box.path('.deploy'))
    .find((name) => name.startsWith('lock,'))
    .split(',');
  try {
    const message = expect.stringContaining(`pid ${pid} on host ${hostname()}`);
    for (const command of ['deploy', 'undeploy', 'rollback'])
      expect(await errorsOf(box, command)).toMatchObject([{ code: 'LOCKED', message }]);
    const { stderr } = await box.deploy('plan');
    expect(stderr).toEqual(message);
    expect(stderr).not.toContain('interrupted');
  } finally {
    process.kill(Number(pid), 'SIGKILL');
  }
  await holder;
  expect((await box.deploy(...release(2))).json.interrupted).toMatchObject({ outcome: 'undone' });
  expect(litterIn(box)).toEqual([]);
});

test('of several that start together over a dead lock, only one at a time writes', async () => {
  const box = copyOf(prepared);
  box.write({ [`.deploy/lock,1,99999999,1,${encodeURIComponent(hostname())}`]: '' });
  const results = await Promise.all(Array.from({ length: 6 }, () => box.run([...release(2), '--json'])));
  const outcomes = results.map(({ json }) => json.errors?.[0].code ?? json.changes.length);
  expect(outcomes.filter((outcome) => outcome !== 'LOCKED' && outcome !== 0)).toEqual([1]);
  expect(await historyOf(box)).toHaveLength(2);
  expect(litterIn(box)).toEqual([]);
});

(process.platform === 'linux' ? test : test.skip)('a pid that another process now has is no holder', async () => {
  const box = copyOf(prepared);
  box.write({ [`.deploy/lock,1,${process.pid},1,${encodeURIComponent(hostname())}`]: '' });
  await deployAll(box, 2);
  expect(litterIn(box)).toEqual([]);
});

test.each([
  ['lock,1,42,7,elsewhere', { code: 'LOCKED', hint: expect.stringContaining('lock,1,42,7,elsewhere') }],
  ['lock,2,anything', { code: 'STATE_TOO_NEW' }],
])('%s is never taken over', async (name, error) => {
  const box = copyOf(prepared);
  box.write({ [`.deploy/${name}`]: '' });
  expect(await errorsOf(box, ...release(2))).toMatchObject([error]);
  expect(box.read('out/a')).toBe('1');
});

test('the state is private, and the folder made to hold it is not', async () => {
  const box = await deployAll(installation([{ a: '1' }], { fields: "stateDirectory: 'var/state'," }), 1);
  const modeOf = (path) => statSync(box.path(path)).mode & 0o777;
  expect(['var', 'var/state', 'var/state/index.jsonl'].map(modeOf)).toEqual([0o777 & ~process.umask(), 0o700, 0o600]);
});
