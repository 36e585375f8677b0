import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { beforeIndex, copyOf, crash, deployAll, errorsOf, historyOf, installation, release, stateOf } from './support';

const releases = [1, 2, 3].map((number) => ({ file: `v${number}`, same: 'same' }));
const damages = {
  'with a changed byte': [(text) => text.replace(/\n\{"./, '\n{"!'), 'STATE_DAMAGED'],
  'that is newer': [(text) => text.replace(/"version":\d+/, '"version":99'), 'STATE_TOO_NEW'],
  'cut at a line': [(text) => text.replace(/[^\n]*\n$/, ''), 'STATE_DAMAGED'],
  'that is empty': [() => '', 'STATE_DAMAGED'],
  'of zeros': [(text) => '\0'.repeat(text.length), 'STATE_DAMAGED'],
};
const mainDamages = Object.keys(damages).slice(0, 2);

let prepared;
let crashed;
beforeAll(async () => {
  const fields = `plugins: [{ name: 'owes', steps: () => [{ phase: 'after', description: 'x', remember: 'x', run() {} }] }],`;
  prepared = await deployAll(installation(releases, { fields }), 1, 2, 3);
  crashed = copyOf(prepared);
  await crash(crashed, release(1), beforeIndex);
  crashed.write(
    Object.fromEntries(
      Object.keys(crashed.tree('.deploy'))
        .filter((name) => name.startsWith('lock'))
        .map((name) => [`.deploy/${name}`, null]),
    ),
  );
});

async function expectRefusal(box, args, code, file) {
  const before = box.tree('.');
  const [error] = await errorsOf(box, ...args);
  expect(error).toMatchObject({ code, message: expect.stringContaining(file), hint: expect.stringMatching(/\w/) });
  expect(box.tree('.')).toEqual(before);
}

function damaged(original, file, damage) {
  const box = copyOf(original);
  box.write({ [`.deploy/${file}`]: damages[damage][0](box.read(`.deploy/${file}`)) });
  return box;
}

test.each(Object.keys(damages))('an index %s is refused, and nothing is touched', async (damage) => {
  const box = damaged(prepared, 'index.jsonl', damage);
  const commands = [release(1), ['undeploy'], ...(mainDamages.includes(damage) ? [['rollback'], ['listing']] : [])];
  for (const args of commands) await expectRefusal(box, args, damages[damage][1], 'index.jsonl');
});

describe.each(mainDamages)('a file %s is refused, and nothing is touched', (damage) => {
  test.each([
    ['history/2/summary.jsonl', release(1)],
    ['history/3/displaced.jsonl', ['rollback']],
  ])('%s', (file, args) => expectRefusal(damaged(prepared, file, damage), args, damages[damage][1], file));

  test.each(['run/journal.jsonl', 'run/commit.jsonl'])('%s', (file) =>
    expectRefusal(damaged(crashed, file, damage), release(1), damages[damage][1], file),
  );

  test('pending.jsonl', async () => {
    const box = copyOf(prepared);
    box.write({ '.deploy/pending.jsonl': damages[damage][0](crashed.read('.deploy/pending.jsonl')) });
    await expectRefusal(box, release(1), damages[damage][1], 'pending.jsonl');
  });
});

test('a lost journal is refused, and the way forward works', async () => {
  const box = copyOf(crashed);
  box.write({ '.deploy/run/journal.jsonl': null });
  await expectRefusal(box, release(2), 'STATE_DAMAGED', 'journal.jsonl');
  box.write({ '.deploy/run': null });
  await deployAll(box, 2);
  expect(box.tree('out')).toMatchObject(releases[1]);
});

test.each([
  ['a lost file', null],
  ['a changed file', 'v9'],
])('with %s in the history, a rollback names the path, and the next deploy mends it', async (_, content) => {
  const box = copyOf(prepared);
  box.write({ '.deploy/history/3/files-0/0': content });
  const { warnings } = (await box.deploy('rollback', '--no-sync')).json;
  expect(warnings).toEqual([expect.stringContaining('out/file is not rolled back')]);
  expect(box.tree('out')).toEqual(releases[2]);
  await deployAll(box, 2);
  expect(box.tree('out')).toEqual(releases[1]);
  await box.deploy('rollback', '--no-sync');
  expect(box.tree('out')).toEqual(releases[0]);
});

test('a rollback does not cross a gap in the history', async () => {
  const box = copyOf(prepared);
  box.write({ '.deploy/history/2': null });
  await expectRefusal(box, ['rollback'], 'STATE_DAMAGED', 'lacks run 2');
});

test('with the index lost nothing is removed, a deploy adopts what is right, and the history still leads back', async () => {
  const box = copyOf(prepared);
  const { index } = stateOf(box);
  box.write({ '.deploy/index.jsonl': null });
  expect((await box.deploy('undeploy')).json.changes).toEqual([]);
  expect(await errorsOf(box, 'rollback')).toMatchObject([{ code: 'NOT_DEPLOYED' }]);
  expect((await box.deploy(...release(3))).json.changes).toEqual([]);
  expect(stateOf(box).index['out/file']).toEqual(index['out/file']);
  await box.deploy('rollback', '2', '--no-sync');
  expect(box.tree('out')).toEqual(releases[1]);
  await box.deploy('undeploy', '--no-sync');
  expect(box.tree('out')).toEqual({});
});

// Never make this fixture again: it stands for the installations that exist.
test('a state in format 1 is read and rolled back', async () => {
  const box = installation([]);
  const fixture = join(__dirname, 'state-version-1');
  execFileSync('cp', ['-R', join(fixture, 'state'), box.path('.deploy')]);
  // A checkout cannot hold a link on every system.
  box.write({ '.deploy/history/2/files-0/2': { link: 'app.txt' } });
  box.write({ 'out/app.txt': 'two', 'out/conf/site.txt': 'shipped anew', 'out/current': { link: 'conf' } });
  expect((await box.run(['listing', '--check'])).exitCode).toBe(0);
  expect(await historyOf(box)).toMatchObject([
    { id: 1, user: 'operator' },
    { id: 2, saved: 1 },
  ]);
  await box.deploy('rollback', '--no-sync');
  expect(box.tree('out', { modes: true })).toEqual({
    'app.txt': '0644 one',
    'bin/': '0755',
    'bin/run.sh': '0755 run',
    'conf/': '0755',
    'conf/site.txt': '0644 edited',
    current: '-> app.txt',
  });
});
