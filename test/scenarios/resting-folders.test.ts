import { chmodSync, existsSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { sandbox } from '../support/scenario';

const script = `import { readFileSync, writeFileSync } from 'node:fs';
import { defineDeployment, secret } from 'stowline';
const now = JSON.parse(readFileSync(import.meta.dirname + '/now.json', 'utf8'));
export default defineDeployment({
  target: { localDirectory: './out' },
  configure(project) {
    if (now.build) project.tasks.get('deployAllFiles').dependsOn(project.tasks.add('build', { action: () => writeFileSync('src/built', '') }).path);
    project.deployment((d) => {
      if (now.aside) d.files.add('first', { content: { first: () => (writeFileSync('src/lib/2.js', now.aside), '') } });
      d.files.add('all', { from: './src', exclude: now.exclude, followLinks: now.follow });
      d.filters.replacePlaceholders('f', { include: 'template', placeholders: { V: now.value ?? 'V' } });
      if (now.secret) d.files.add('late', { content: { late: () => secret(now.secret) && '' } });
    });
  },
});`;

/** A file that changed in the tick in which it is listed has no stamp, and its folder could not rest. */
const nextTick = () => new Promise((resolve) => setTimeout(resolve, 30));

/** The note holds only for the index whose checksum it names. */
function rests(box) {
  const note = existsSync(box.path('.deploy/resting.jsonl')) ? box.read('.deploy/resting.jsonl') : '';
  const checksum = box.read('.deploy/index.jsonl').slice(-67, -3);
  return note.includes(checksum) && note.includes(':deployAllFiles');
}

async function deployed(box, now = undefined) {
  if (now) box.write({ 'now.json': JSON.stringify(now) });
  await nextTick();
  const { exitCode, json } = await box.run(['deploy', '--json', '--no-sync']);
  expect(exitCode).toBe(0);
  return json;
}

async function installed() {
  const box = sandbox({
    ...Object.fromEntries(Array.from({ length: 60 }, (_, file) => [`src/lib/${file}.js`, `file ${file}`])),
    'src/empty/': {},
    'src/link': { link: 'lib/0.js' },
    'src/template': 'is <@V@>',
    'src/app.conf': 'password=tr0ub4dor-and-3',
    'deploy.config.ts': script,
  });
  await deployed(box, {});
  expect(rests(box)).toBe(true);
  return box;
}

test('every change of a resting folder, or of its copy, is seen', async () => {
  const box = await installed();
  const source = (name) => box.path(`src/${name}`);
  const changes = {
    nothing() {},
    'the same size and time'() {
      const { atime, mtime } = statSync(source('lib/1.js'));
      writeFileSync(source('lib/1.js'), 'FILE 1');
      utimesSync(source('lib/1.js'), atime, mtime);
    },
    'a new file': () => box.write({ 'src/empty/new': '' }),
    'a removed file': () => rmSync(source('empty/new')),
    'a removed folder': () => rmSync(source('empty'), { recursive: true }),
    'a renamed folder': () => renameSync(source('lib'), source('lib2')),
    'a mode': () => chmodSync(source('lib2/3.js'), 0o755),
    "a folder's mode": () => chmodSync(source('lib2'), 0o750),
    "a link's target"() {
      rmSync(source('link'));
      box.write({ 'src/link': { link: 'lib2/4.js' } });
    },
    'an edited copy': () => box.write({ 'out/lib2/5.js': 'edited' }),
    'a removed copy': () => box.write({ 'out/lib2/6.js': null, 'out/link': null }),
  };
  for (const [change, make] of Object.entries(changes)) {
    make();
    await deployed(box);
    const expected = { ...box.tree('src', { modes: true }), template: expect.anything() };
    expect({ change, tree: box.tree('out', { modes: true }), rests: rests(box) }).toEqual({
      change,
      tree: expected,
      rests: true,
    });
  }
});

test('its filtered files are filtered on every run, and other options wake it', async () => {
  const box = await installed();
  await deployed(box, { value: 'W' });
  expect(box.read('out/template')).toBe('is W');
  await deployed(box, { exclude: '**/7.js' });
  expect(existsSync(box.path('out/lib/7.js'))).toBe(false);
  expect((await box.run(['rollback'])).exitCode).toBe(0);
  expect(box.read('out/lib/7.js')).toBe('file 7');
  await deployed(box);
  expect(existsSync(box.path('out/lib/7.js'))).toBe(false);
});

test('a change behind a followed link is seen', async () => {
  const box = await installed();
  box.write({ 'elsewhere/file': 'one', 'src/outside': { link: '../elsewhere' } });
  await deployed(box, { follow: true });
  expect(rests(box)).toBe(true);
  box.write({ 'elsewhere/file': 'two' });
  await deployed(box);
  expect(box.read('out/outside/file')).toBe('two');
});

test('what the run itself writes into the folder is deployed, and removed once it is gone', async () => {
  const box = await installed();
  box.write({ 'src/lib/8.js': 'woken' });
  await deployed(box, { build: true });
  expect(box.read('out/built')).toBe('');
  box.write({ 'src/built': null });
  await deployed(box, {});
  expect(existsSync(box.path('out/built'))).toBe(false);
  await deployed(box, { aside: 'by an earlier set' });
  expect(box.read('out/lib/2.js')).toBe('by an earlier set');
});

test('a text that becomes a secret is found in a folder that rested', async () => {
  const box = await installed();
  const { warnings } = await deployed(box, { secret: 'tr0ub4dor-and-3' });
  expect(JSON.stringify(warnings)).toMatch(/app\.conf holds a secret/);
  expect(rests(box)).toBe(false);
});
