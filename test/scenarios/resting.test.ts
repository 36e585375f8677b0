import { hash } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import fc from 'fast-check';
import { sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';

const script = `import { appendFileSync, readFileSync } from 'node:fs';
import { archive, defineDeployment, deployed } from 'stowline';
const now = JSON.parse(readFileSync(import.meta.dirname + '/now.json', 'utf8'));
export default defineDeployment({
  target: { localDirectory: './out' },
  purgeUnknownFiles: true,
  configure(project) {
    if (now.scribble) project.tasks.get('deployFiles').dependsOn(project.tasks.add('scribble', { action: () => appendFileSync('out/a/plain', '!') }).path);
    project.deployment((d) => {
      for (const name of ['a', 'b']) {
        if (now[name] !== 'gone') d.files.add(name, { from: archive(name + '.zip'), exclude: now.exclude });
        if (now[name] === 'disabled') project.tasks.get('deploy' + name.toUpperCase() + 'Files').enabled = false;
      }
      if (now.rival) d.files.add('rival', { content: { [now.rival]: 'rival' }, replaces: now.replaces });
      if (now.copy) d.files.add('copy', { from: deployed('a'), into: 'copy' });
      if (now.filter) d.filters.replacePlaceholders('f', { include: now.filter, placeholders: { V: now.value ?? 'V' } });
      if (now.mode) d.permissions.add('p', { path: 'a', mode: now.mode });
      if (now.handler) d.modification[now.handler]('h', { include: 'a/*' });
    });
  },
});`;

function zipOf(name, version) {
  return zipBytes({
    [`${name}/`]: { mode: 0o750 },
    [`${name}/empty/`]: {},
    [`${name}/plain`]: `plain ${version}`,
    [`${name}/template`]: 'is <@V@>',
    [`${name}/only-${version}`]: 'only',
    [`${name}/link`]: { link: 'plain' },
    [`common/${name}`]: name,
  });
}

/** An archive that changed in the tick in which it is read has no stamp, and so could not rest. */
const nextTick = () => new Promise((resolve) => setTimeout(resolve, 30));

async function installed(files = {}) {
  const box = sandbox({
    'deploy.config.ts': script,
    'now.json': '{}',
    'a.zip': zipOf('a', 1),
    'b.zip': zipOf('b', 1),
    ...files,
  });
  await nextTick();
  await box.deploy();
  return box;
}

function restingTasks(box) {
  return JSON.parse(box.read('.deploy/resting.jsonl').split('\n')[1]).sets.map(([task]) => task);
}

test('an archive that has not changed is not opened, and one that has is', async () => {
  const box = await installed();
  box.write({
    'b.zip': zipOf('b', 2),
    'spy.cjs': `const fs = require('fs'), open = fs.openSync;
      fs.openSync = (path, ...rest) => (/zip$/.test(path) && console.error('opens', path), open(path, ...rest));`,
  });
  const { stderr, exitCode } = await box.run(['deploy'], { env: { NODE_OPTIONS: '--require ./spy.cjs' } });
  expect(exitCode).toBe(0);
  expect(stderr).toMatch(/opens .*b\.zip/);
  expect(stderr).not.toMatch(/opens .*a\.zip/);
  expect(box.read('out/b/plain')).toBe('plain 2');
  expect(restingTasks(box)).toContain(':deployAFiles');
});

test('the filtered file of a resting zip is filtered anew, and the zip is not read from its start', async () => {
  const box = await installed({ 'now.json': '{ "filter": "a/template", "value": "one" }' });
  box.write({
    'now.json': '{ "filter": "a/template", "value": "two" }',
    'spy.cjs': `const fs = require('fs'), read = fs.readSync;
      const isZip = (fd) => fs.fstatSync(fd).ino === fs.statSync('a.zip').ino;
      fs.readSync = (...args) => (args[4] === 0 && isZip(args[0]) && console.error('lists'), read(...args));`,
  });
  const watched = () => box.run(['deploy'], { env: { NODE_OPTIONS: '--require ./spy.cjs' } });
  expect(await watched()).toMatchObject({ exitCode: 0, stderr: expect.not.stringContaining('lists') });
  expect(box.read('out/a/template')).toBe('is two');
  box.write({ '.deploy/resting.jsonl': null });
  expect((await watched()).stderr).toContain('lists');
});

test('a target that held only resting files is missed when it vanishes', async () => {
  const box = sandbox({ 'deploy.config.ts': script, 'now.json': '{ "b": "gone" }', 'a.zip': zipBytes({ flat: 'x' }) });
  await nextTick();
  await box.deploy();
  expect(restingTasks(box)).toEqual([':deployAFiles']);
  box.write({ out: null });
  expect((await box.run(['deploy', '--json'])).json.errors).toMatchObject([{ code: 'TARGET_VANISHED' }]);
});

test('a damaged note of what rests is the same as none', async () => {
  const box = await installed();
  box.write({ '.deploy/resting.jsonl': readFileSync(box.path('.deploy/resting.jsonl')).subarray(0, 200) });
  expect((await box.deploy()).json.changes).toEqual([]);
  expect(restingTasks(box)).toEqual([':deployAFiles', ':deployBFiles']);
});

test('no set rests on an index whose lines are not marked as bulk', async () => {
  const box = await installed();
  const before = box.tree('out');
  const body = box.read('.deploy/index.jsonl').replaceAll(',"bulk":true', '').replace(/.*\n$/, '');
  box.write({ '.deploy/index.jsonl': `${body}${JSON.stringify({ sha256: hash('sha256', body) })}\n` });
  for (let run = 0; run < 3; run++) expect((await box.deploy()).json.changes).toEqual([]);
  expect(box.tree('out')).toEqual(before);
});

/** Each is followed by a deployment, unless it is a command itself. */
const events = [
  { files: { 'out/a/plain': 'edited' } },
  { files: { 'out/common/b': null } },
  { files: { 'out/a/empty': null } },
  { files: { 'out/b/plain': { mode: 0o600 } } },
  { files: { 'out/a/only-2': 'in the way' } },
  { files: { 'a.zip': zipOf('a', 2) } },
  { files: { 'a.zip': zipOf('a', 1) } },
  { files: { 'b.zip': zipOf('a', 1) } },
  { now: { rival: 'common/a' } },
  { now: { rival: 'common/a', replaces: true } },
  { now: { rival: 'a/plain/beneath' } },
  { now: { rival: 'a/empty' } },
  { now: { a: 'gone' } },
  { now: { a: 'disabled', rival: 'a/plain' } },
  { now: { exclude: '**/plain' } },
  { now: { copy: true } },
  { now: { filter: '**/template' } },
  { now: { filter: 'a/*', value: 'W' } },
  { now: { mode: 0o700 } },
  { now: { handler: 'keep' } },
  { now: { handler: 'merge' } },
  { now: { scribble: true } },
  { command: ['rollback'] },
  { command: ['run', ':deployBFiles'] },
];

async function outcomeOf(box, { files = {}, now, command = ['deploy'] }, mayRest) {
  if (!mayRest) rmSync(box.path('.deploy/resting.jsonl'), { force: true });
  try {
    box.write({ ...files, ...(now && { 'now.json': JSON.stringify(now) }) });
  } catch (error) {
    // An earlier event has put a file where this one wants a directory.
    return error.code;
  }
  await nextTick();
  const { exitCode, json } = await box.run([...command, '--json', '--no-sync']);
  const sorted = (list = []) => list.map((item) => JSON.stringify(item).replaceAll(box.directory, '')).sort();
  const { changes, notices, errors } = json;
  return {
    exitCode,
    changes: sorted(changes),
    notices: sorted(notices),
    errors: sorted(errors),
    tree: box.tree('out', { modes: true }),
  };
}

async function expectSameWithoutRest(sequence) {
  const [resting, waking] = await Promise.all([installed(), installed()]);
  for (const event of sequence) {
    const [actual, expected] = await Promise.all([outcomeOf(resting, event, true), outcomeOf(waking, event, false)]);
    expect({ event, actual }).toEqual({ event, actual: expected });
  }
  const listingOf = async (box) =>
    (await box.run(['listing', '--all', '--verify'])).stdout.replaceAll(box.directory, '');
  expect(await listingOf(resting)).toEqual(await listingOf(waking));
}

test('each change has the same outcome whether or not sets rest', async () => {
  const reset = { now: {}, files: { 'b.zip': zipOf('b', 1) } };
  await expectSameWithoutRest(
    events.flatMap((event) => (event.now ? [event, { now: {} }] : event.files?.['b.zip'] ? [event, reset] : [event])),
  );
});

test('so has a random sequence of them', async () => {
  const sequences = fc.array(fc.constantFrom(...events, {}, { now: {} }), { minLength: 10, maxLength: 10 });
  await fc.assert(fc.asyncProperty(sequences, expectSameWithoutRest), {
    seed: 4,
    numRuns: Number(process.env.RUNS ?? 2),
    endOnFailure: true,
  });
}, 1_200_000);
