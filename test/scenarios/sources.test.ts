import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { component, config, under } from '../support/scenario';
import { zipBytes } from '../support/zip';
import { app, changesOf, converge, installation, problem, refused, release, target } from './support';

test('files, folders, archives, lists and generated content, with every way to select and rename', async () => {
  const box = installation({
    ...app(`
      d.files.add('list', { from: ['./files/a.txt', './files/sub', archive('./a.war', { strip: 1 })], into: 'list' });
      d.files.add('patterns', { from: './files', into: 'patterns', include: ['**/*.txt', (p) => p === 'link'], exclude: 'sub/' });
      d.files.add('map', { from: './files', into: 'map', include: '*.*', rename: { 'a.txt': 'x/b.txt' } });
      d.files.add('function', { from: './files/sub', into: d.target.local('function'), rename: (p) => p.toUpperCase() });
      d.files.add('followed', { from: './files', into: 'followed', followLinks: true }).include('link');
      d.files.add('made', { into: 'made', content: { text: 'é', bytes: new Uint8Array([65]), 'deep/later': async () => 'later' } });
      d.files.add('whole', { from: './files', into: 'wrong' }).set({ into: 'whole' }).exclude('*.*', 'sub/**');
      d.files.add('dropped', { from: './missing' });
      d.files.remove('dropped');`),
    ...release({ 'a.txt': 'a', '.hidden': 'h', 'sub/c.txt': 'c', 'empty/': {}, link: { link: 'a.txt' } }),
    'app/a.war': zipBytes({ README: '', 'top/w': 'w' }),
  });
  expect((await converge(box)).tree).toEqual({
    ...under('list', { 'a.txt': 'a', 'c.txt': 'c', w: 'w' }),
    ...under('patterns', { 'a.txt': 'a', link: '-> a.txt' }),
    ...under('map', { 'x/b.txt': 'a', '.hidden': 'h' }),
    'function/C.TXT': 'c',
    'followed/link': 'a',
    ...under('made', { text: 'é', bytes: 'A', 'deep/later': 'later' }),
    ...under('whole', { 'empty/': '', link: '-> a.txt' }),
  });
});

test('filtered, secret and fallback', async () => {
  const box = installation(
    app(`d.files.add('raw', { content: { raw: 'raw' }, filtered: false });
      d.files.add('key', { content: { key: 'hunter2' }, secret: true });
      d.files.add('defaults', { content: { raw: 'default', other: 'default' }, fallback: true });
      d.filters.fullContent('all', { action: (text) => text + '!' });`),
  );
  const { stdout } = await box.run(['plan', '--diff']);
  expect(stdout).toContain('+default!');
  expect(stdout).not.toContain('hunter2');
  await converge(box);
  expect(target(box, { modes: true })).toEqual({ raw: '0644 raw', key: '0600 hunter2!', other: '0644 default!' });
});

test('deployed() copies what the other sets deploy, before their filters', async () => {
  const box = installation({
    ...app(`d.files.add('copy', { from: (await import('stowline')).deployed('conf'), into: 'pristine' });
      d.files.add('conf', { content: { 'conf/a': '1', other: '' } });
      d.filters.fullContent('f', { dir: 'conf', action: () => 'filtered' });`),
    'out/conf/theirs': '',
  });
  expect((await converge(box)).tree).toEqual({ 'conf/a': 'filtered', 'conf/theirs': '', other: '', 'pristine/a': '1' });
});

test('content with a refreshKey is written again only with a new key or another change', async () => {
  const files = (key, other) =>
    app(`d.files.add('stamp', { content: { stamp: String(process.pid) }, refreshKey: '${key}' });
      d.files.add('other', { content: { other: '${other}' } });`);
  const box = installation(files(1, 1));
  await converge(box);
  box.write(files(2, 1));
  expect(changesOf(box, await box.deploy())).toEqual(['update out/stamp']);
  box.write(files(2, 2));
  expect(changesOf(box, await converge(box))).toEqual(['update out/other', 'update out/stamp']);
});

test('a source folder never takes in the target or the state', async () => {
  const box = installation({
    'deploy.config.ts': config(`components: { app: './app.ts' }`),
    'app.ts': component(`d.files.add('all', { from: '.', exclude: ['*.ts', '.stowline/'] });`),
    a: '1',
  });
  expect((await converge(box)).tree).toEqual({ a: '1' });
});

test('all faulty sources are reported together', async () => {
  const box = installation({
    ...app(`d.files.add('a', { from: './missing' });
      d.files.add('b', { from: archive('./missing.zip') });
      d.files.add('c', { from: archive('./a.zip', { strip: 2 }) });
      d.files.add('d', { from: './loop', followLinks: true });
      d.files.add('e', { from: './files' });
      d.files.add('f', { from: d.target.localDirectory });
      d.files.add('g', { from: './pipes' });
      d.files.add('fine', { from: './pipes', exclude: 'pipe' });
      d.files.add('h', { content: { x: '', y: '' }, rename: { y: 'x' } });`),
    ...release({}),
    'app/pipes/': {},
    'app/a.zip': zipBytes({ 'top/f': '' }),
    'app/loop/again': { link: '.' },
  });
  execFileSync('mkfifo', [box.path('app/pipes/pipe')]);
  writeFileSync(Buffer.concat([Buffer.from(box.path('app/files/caf')), Buffer.from([0xe9])]), '');
  expect(await refused(box)).toEqual([
    problem('SOURCE_NOT_FOUND', 'app/missing does not exist', 'app/deploy.config.ts:2'),
    problem('SOURCE_NOT_FOUND', 'app/missing.zip', 'app/deploy.config.ts:3'),
    problem('SOURCE_NOT_FOUND', 'leaves nothing'),
    problem('UNSUPPORTED_SOURCE', 'leads back'),
    problem('UNSUPPORTED_SOURCE', 'not UTF-8'),
    problem('UNSUPPORTED_SOURCE', 'onto itself'),
    problem('UNSUPPORTED_SOURCE', 'pipe is neither', 'app/deploy.config.ts:8'),
    problem('DUPLICATE_PATH', 'twice'),
  ]);
});

test.each([
  ['archiveEntries', 1, 'LIMIT_EXCEEDED'],
  ['archiveBytes', 10, 'LIMIT_EXCEEDED'],
  ['filteredFileBytes', 10, 'LIMIT_EXCEEDED'],
  ['xmlDepth', 2, expect.stringMatching(/LIMIT|XML/)],
])('limits.%s is enforced, and named in the error', async (limit, value, code) => {
  const box = installation({
    ...app(
      `d.files.add('z', { from: archive('./a.zip') }); d.filters.xmlContent('x', { include: '*.xml', set: { '//c': 1 } });`,
      `limits: { ${limit}: ${value} }`,
    ),
    'app/a.zip': zipBytes({ 'a.xml': '<a><b><c/></b></a>', b: '' }),
  });
  const errors = await refused(box);
  expect(errors).toMatchObject([{ code }]);
  expect(JSON.stringify(errors)).toContain(limit);
});

test('limits.descriptorBytes is enforced', async () => {
  const box = installation({
    'deploy.config.ts': config(`repositories: [ivy('./repo')], assembly: 'o:a:1', limits: { descriptorBytes: 20 }`),
    'repo/o/a/1/ivy-1.xml': '<ivy-module version="2.0"><info organisation="o" module="a" revision="1"/></ivy-module>',
  });
  expect(JSON.stringify(await refused(box))).toContain('descriptorBytes');
});
