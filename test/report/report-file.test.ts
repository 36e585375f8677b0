import { chmodSync, statSync, symlinkSync } from 'node:fs';
import { config, sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';
import { passwords, prepareUpgrade } from './shop';

const dataOf = (box) => JSON.parse(/id="data">(.*)<\/script>/.exec(box.read('r.html'))[1]);
const deploying = (body, imports = '') => config(`configure: (p) => p.deployment((d) => { ${body} })`, imports);

test('the report is private, holds no secret, and changes neither the result nor the target', async () => {
  const box = sandbox({ 'r.html': '' });
  chmodSync(box.path('r.html'), 0o644);
  await prepareUpgrade(box);
  const before = box.tree('out');
  const plain = await box.run(['plan', '--json', '--check', '--diff']);
  const result = await box.run(['plan', '--json', '--check', '--diff', '--html', 'r.html']);
  expect([result.exitCode, result.json]).toEqual([3, plain.json]);
  expect(box.tree('out')).toEqual(before);
  expect(statSync(box.path('r.html')).mode & 0o777).toBe(0o600);
  for (const password of passwords) expect(box.read('r.html')).not.toContain(password);
  const diffIn = (rows) => rows.find(({ path }) => path.endsWith('db.properties')).diff;
  expect(diffIn(dataOf(box).rows)).toContain('+********');
  expect(diffIn(plain.json.changes)).toContain(diffIn(dataOf(box).rows));

  await box.deploy('listing', '--html', 'r.html');
  expect(dataOf(box).command).toBe('listing');
});

test('a secret is masked in names and links, and a short one leaves paths whole', async () => {
  const body = `secret('create'); secret('conf');
    d.links.add('l', { path: 'conf/' + secret('Tok3n-of-ours'), target: 'to/Tok3n-of-ours' });`;
  const box = sandbox({ 'deploy.config.ts': deploying(body, "import { secret } from 'stowline';") });
  await box.deploy('plan', '--html', 'r.html');
  expect(box.read('r.html')).not.toContain('Tok3n');
  expect(dataOf(box).rows).toMatchObject([{ path: box.path('out/conf/********'), diff: '+link to to/********' }]);
});

test('a conflict is compared with the new version, with the secrets of both hidden', async () => {
  const release = (password) =>
    deploying(
      `d.files.add('f', { from: './files' }); d.modification.merge('m', { include: '*' });
      d.filters.overrideProperties('p', { include: '*', properties: { password: secret('${password}') } });`,
      "import { secret } from 'stowline';",
    );
  const box = sandbox({ 'deploy.config.ts': release(passwords[0]), 'files/a.properties': 'size=1\n' });
  await box.deploy();
  box.write({
    'deploy.config.ts': release(passwords[1]),
    'files/a.properties': 'size=2\n',
    'out/a.properties': box.read('out/a.properties').replace('size=1', 'size=3\n'),
  });
  await box.deploy('plan', '--html', 'r.html');
  expect(dataOf(box).rows[0]).toMatchObject({
    note: expect.stringContaining('key size'),
    diff: expect.stringMatching(/^@@.*\n\+size=2\n/s),
  });
  expect(box.read('r.html')).not.toContain('Pa55word');
});

test('only an earlier report is replaced', async () => {
  const box = sandbox({ 'deploy.config.ts': config(), 'index.html': '<!doctype html>\n<p>Ours' });
  symlinkSync('index.html', box.path('link.html'));
  for (const name of ['index.html', 'link.html', '', 'no/such.html']) {
    const { exitCode, json } = await box.run(['plan', '--json', '--html', name]);
    expect([exitCode, json.errors[0].code]).toEqual([1, 'REPORT_NOT_WRITTEN']);
  }
  expect(box.read('link.html')).toBe('<!doctype html>\n<p>Ours');
});

test('diffs are bounded, and changed and filtered files come first', async () => {
  const body = `d.files.add('z', { from: archive('./z.zip') });
    d.filters.fullContent('f', { include: 'z/filtered', action: (text) => text + 'more' });`;
  const box = sandbox({ 'deploy.config.ts': deploying(body), 'z.zip': zipBytes({ 'z/changed': 'a\n' }) });
  await box.deploy();
  const many = Object.fromEntries(Array.from({ length: 2100 }, (_, n) => [`a/${n}`, 'x\n']));
  box.write({ 'z.zip': zipBytes({ ...many, 'z/changed': `${'b'.repeat(9000)}\n`, 'z/filtered': '' }) });
  await box.deploy('plan', '--html', 'r.html');
  const { rows, remarks } = dataOf(box);
  const diffOf = (name) => rows.find(({ path }) => path.endsWith(name)).diff;
  expect(rows.filter(({ diff }) => diff !== undefined)).toHaveLength(2000);
  expect(diffOf('changed')).toMatch(/\n\+b{1999}… \(the rest is left out\)$/);
  expect(diffOf('filtered')).toContain('+more');
  expect(remarks.diffs).toContain('102 of 2,102 diffs are left out');
});
