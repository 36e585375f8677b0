import { under } from '../support/scenario';
import { allFiles, app, converge, installation, refused, release, target } from './support';

const merging = `${allFiles} d.modification.merge('conf');`;
const conflictsOf = ({ json }) => json.notices.flatMap(({ conflicts = [] }) => conflicts);

async function edited(shipped, edits, body = merging) {
  const box = installation({ ...app(body), ...release(shipped) });
  await box.deploy();
  box.write(under('out', edits));
  return box;
}

test('edits survive upgrades, more than the history keeps, and a downgrade', async () => {
  const version = (n) => ({
    'a.properties': `pool=5\r\nversion=${n}\r\nold=1\r\n`,
    'a.conf': `one\ntwo\nversion ${n}\n`,
  });
  const mine = (n) => ({ 'a.properties': `pool=50\r\nversion=${n}\r\n`, 'a.conf': `ONE\ntwo\nversion ${n}\n` });
  const box = await edited(version(1), mine(1));
  box.write(app(merging, 'keepHistory: 1'));
  expect((await box.deploy()).json.changes).toEqual([]);
  for (const n of [2, 3, 4, 1]) {
    box.write(release(version(n)));
    expect((await converge(box)).tree).toEqual(mine(n));
  }
  expect((await box.run(['listing', '--check'])).exitCode).toBe(3);
});

test("a merge starts from the filtered bytes, and keeps the operator's mode", async () => {
  const body = (port) => `${merging} d.filters.overrideProperties('p', { properties: { port: ${port} } });`;
  const box = await edited(
    { 'a.properties': 'port=0\nname=x\n' },
    { 'a.properties': { content: 'port=1\nname=mine\n', mode: 0o600 } },
    body(1),
  );
  box.write(app(body(2)));
  await converge(box);
  expect(target(box, { modes: true })).toEqual({ 'a.properties': '0600 port=2\nname=mine\n' });
});

test('a conflict leaves the live file, puts the new version beside it and says so on every run', async () => {
  const mine = { 'a.properties': 'a=mine\n', 'b.txt': '1\nx\ny\n4\n', 'c.bin': '\0mine' };
  const next = { 'a.properties': 'a=2\n', 'b.txt': '1\nX\nY\n4\n', 'c.bin': '\0two' };
  const box = await edited({ 'a.properties': 'a=1\n', 'b.txt': '1\n2\n3\n4\n', 'c.bin': '\0one' }, mine);
  box.write(release(next));
  const result = await converge(box);
  const beside = Object.fromEntries(Object.entries(next).map(([name, text]) => [`${name}.stowline-new`, text]));
  expect(result.tree).toEqual({ ...mine, ...beside });
  expect(conflictsOf(result)).toEqual(['key a', 'lines 2-3', 'binary content']);
  expect((await box.run(['deploy', '-q'])).stderr).toContain(
    'a.properties was edited, and conflicts with the new version (key a)',
  );
  expect((await converge(box, 'undeploy')).tree).toEqual(mine);
});

describe('a conflict', () => {
  const [live, beside] = ['a.properties', 'a.properties.stowline-new'];

  async function inConflict() {
    const box = await edited({ [live]: 'a=1\nb=1\n' }, { [live]: 'a=mine\nb=1\n' });
    box.write(release({ [live]: 'a=2\nb=1\n' }));
    expect(conflictsOf(await box.deploy())).toEqual(['key a']);
    return box;
  }

  test.each([
    ['deleting the new version', { [beside]: null }, 'a=mine\nb=3\n'],
    ['moving the new version into place', { [beside]: null, [live]: 'a=2\nb=1\n' }, 'a=2\nb=3\n'],
    ['taking over its value', { [live]: 'a=2\nb=1\nc=mine\n' }, 'a=2\nb=3\nc=mine\n'],
  ])('is settled by %s', async (_, edits, upgraded) => {
    const box = await inConflict();
    box.write(under('out', edits));
    expect((await box.deploy()).json.notices).toEqual([]);
    expect(Object.keys(target(box))).toEqual([live]);
    box.write(release({ [live]: 'a=2\nb=3\n' }));
    expect((await converge(box)).tree).toEqual({ [live]: upgraded });
  });

  test('that was settled counts as the base, even when the very next run conflicts again', async () => {
    const box = await inConflict();
    box.write({ [`out/${beside}`]: null, ...release({ [live]: 'a=1\nb=3\n' }) });
    expect((await converge(box)).tree).toEqual({ [live]: 'a=mine\nb=1\n', [beside]: 'a=1\nb=3\n' });
  });

  test('leaves work in the file beside it alone, until there is a newer version', async () => {
    const box = await inConflict();
    box.write({ [`out/${beside}`]: 'half done' });
    expect((await converge(box)).tree[beside]).toBe('half done');
    box.write(release({ [live]: 'a=3\nb=1\n' }));
    const { tree, stderr } = await converge(box);
    expect(tree[beside]).toBe('a=3\nb=1\n');
    expect(stderr).toContain(`deploy restore ${box.path('out', beside)}`);
  });
});

test('a file from before the first run is merged once its conflict is settled', async () => {
  const box = await edited({}, { 'a.properties': 'a=mine\nb=1\n' });
  box.write(release({ 'a.properties': 'a=1\nb=1\n' }));
  expect(conflictsOf(await box.deploy())).toEqual(['the version that it started from is not known']);
  box.write({ 'out/a.properties.stowline-new': null, ...release({ 'a.properties': 'a=1\nb=2\n' }) });
  expect((await converge(box)).tree).toEqual({ 'a.properties': 'a=mine\nb=2\n' });
});

test.each([
  ['', false],
  ["appendFileSync(run.installationDirectory + '/out/a.properties', 'late=1');", true],
])('a failed check takes a merge back, and points to the history only for a later edit: %j', async (edit, isTold) => {
  const fields = `plugins: [{ name: 'check', steps: (run) => run.reverting ? [] : [{ phase: 'verify', description: 'check',
    run() { const { appendFileSync } = require('node:fs'); ${edit} throw new Error('unwell'); } }] }]`;
  const body = `${allFiles} d.modification.merge('all');`;
  const box = installation({ ...app(body), ...release({ 'a.properties': 'a=1\n' }) });
  await box.deploy();
  box.write({ ...app(body, fields), ...release({ 'a.properties': 'a=2\n' }), 'out/a.properties': 'a=1\nmine=1\n' });
  const [, { code, message }] = await refused(box);
  expect([code, message.includes('edited meanwhile')]).toEqual(['ROLLED_BACK', isTold]);
});
