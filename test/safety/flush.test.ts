import { readFileSync } from 'node:fs';
import {
  callsOf,
  copyOf,
  deployAll,
  editedInstallation,
  installation,
  litterIn,
  release,
  runWithFault,
  stateOf,
} from './support';

const isFlush = (call) => /^(fsync|exec sync) /.test(call);
const upgrade = ['deploy', '-P', 'release=2'];
const onLinux = process.platform === 'linux' ? test : test.skip;

let prepared;
beforeAll(async () => {
  prepared = await editedInstallation();
});

function expectInOrder(calls, patterns) {
  const positions = patterns.map((pattern) => calls.findIndex((call) => pattern.test(call)));
  expect(patterns.filter((_, at) => positions[at] <= (positions[at - 1] ?? -1))).toEqual([]);
}

onLinux('each thing is durable before the one that relies on it', async () => {
  const { calls } = await callsOf(copyOf(prepared), upgrade);
  expectInOrder(calls, [
    /^fsync .deploy\/run\/journal/,
    /^mkdir out\//,
    /^write .*displaced.jsonl/,
    /^exec sync -f/,
    /^fsync .deploy\/run\/commit/,
    /^rename \S+ .deploy\/run\/commit.jsonl/,
    /^(rename|link) out\//,
    /^fsync out$/,
    /^fsync out\/run.sh$/,
    /^fsync .deploy\/run\/index.jsonl/,
    /^rename .deploy\/run\/index.jsonl/,
    /^fsync .deploy$/,
    /^rename \S+\/old /,
    /^fsync .deploy\/history$/,
    /^rmdir out\/.stowline-\w+$/,
    /^rm .deploy\/run\/journal/,
  ]);
  const commit = calls.findIndex((call) => /^rename \S+ .deploy\/run\/commit.jsonl/.test(call));
  expect(calls[commit + 1]).toBe('fsync .deploy/run');
  expect(calls.findLastIndex((call) => call.startsWith('write out/'))).toBeLessThan(
    calls.findIndex((call) => call.startsWith('exec')),
  );
});

onLinux('the number of flushes does not grow with the files; --no-sync and an idle run have none', async () => {
  const flushes = [];
  for (const count of [1, 200]) {
    const box = installation([Object.fromEntries(Array.from({ length: count }, (_, n) => [`d${n}/file`, 'x']))]);
    flushes.push((await callsOf(box, ['deploy'])).calls.filter(isFlush));
    if (count === 1)
      expect((await callsOf(box, ['deploy'])).calls.filter((call) => call.startsWith('exec'))).toEqual([]);
  }
  expect(flushes[1]).toHaveLength(flushes[0].length);
  expect(flushes[1].filter((call) => call.startsWith('exec'))).toEqual([expect.stringMatching(/^exec sync -f \S+$/)]);
  expect((await callsOf(copyOf(prepared), release(2))).calls.filter(isFlush)).toEqual([]);
});

onLinux(
  'a large run flushes while it stages, and a failure that only such a flush hears of fails the run',
  async () => {
    const big = 'x'.repeat(2 ** 22);
    const box = installation([Object.fromEntries(Array.from({ length: 14 }, (_, n) => [`f${n}`, big]))]);
    const failsOnce = `#!/bin/sh\nmkdir told 2>/dev/null || exit 0\necho "sync: error syncing '$2': Input/output error" >&2; exit 1\n`;
    box.write({ 'bin/sync': { content: failsOnce, mode: 0o755 } });
    const { calls, exitCode, stderr } = await callsOf(box, ['deploy'], {
      PATH: `${box.path('bin')}:${process.env.PATH}`,
    });
    const first = (pattern) => calls.findIndex((call) => pattern.test(call));
    expect(calls.slice(0, first(/^write .*displaced.jsonl/))).toContainEqual(expect.stringMatching(/^exec .*sync -f/));
    expect({ exitCode, stderr }).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('Input/output error') });
    expect([box.exists('out'), litterIn(box)]).toEqual([false, []]);
  },
);

test('without the sync program, each staged file is flushed', async () => {
  const box = copyOf(prepared);
  const { calls, exitCode } = await callsOf(box, upgrade, { PATH: box.path('nothing') });
  const staged = calls.filter((call) => call.startsWith('open out/'));
  expect([exitCode, staged.length]).toEqual([0, 4]);
  expect(calls).toEqual(expect.arrayContaining(staged.map((call) => call.replace('open', 'fsync'))));
});

test.each(['journal', 'commit', '/out$', 'index.jsonl'])('a flush of %s that fails undoes the run', async (what) => {
  const box = copyOf(prepared);
  const { json } = await runWithFault(box, upgrade, { how: 'EIO', match: `^fsync .*${what}` });
  expect(json.errors).toMatchObject([{ code: 'FILE_SYSTEM' }]);
  expect(stateOf(box)).toEqual(stateOf(prepared));
  expect(litterIn(box)).toEqual([]);
});

test('a reader never finds a file missing or half written', async () => {
  const texts = ['a', 'b'].map((letter) => letter.repeat(2 ** 20));
  const box = await deployAll(installation(texts.map((file) => ({ file }))), 1);
  const seen = new Set();
  const reader = setInterval(() => {
    try {
      seen.add(texts.indexOf(readFileSync(box.path('out/file'), 'latin1')));
    } catch (error) {
      seen.add(error.code);
    }
  }, 1);
  try {
    await deployAll(box, 2, 1, 2);
    // A sampling reader can miss a gap, so this also shows that there is none: the live name is only ever renamed onto.
    const { calls } = await callsOf(box, ['rollback', '--no-sync']);
    expect(calls.filter((call) => call.includes('out/file'))).toEqual([
      expect.stringMatching(/^link out\/file /),
      expect.stringMatching(/^rename \S+ out\/file$/),
    ]);
  } finally {
    clearInterval(reader);
  }
  expect([...seen].sort()).toEqual([0, 1]);
});
