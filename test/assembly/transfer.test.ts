import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { component, config, errorsOf, sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';
import { assembly, bytesOf, codesOf, localComponent } from './support';

const pom = (name, body = '') =>
  `<project><groupId>m</groupId><artifactId>${name}</artifactId><version>1</version>${body}</project>`;

test('an assembly travels with its members, to the same bytes in any layout', async () => {
  const box = sandbox({
    ...localComponent('all/web', 'web:1', { web: 'w' }, "dependencies: ['o:lib:+']"),
    ...localComponent('all/lib', 'lib:1', { lib: 'l' }),
    'shop/assembly.config.ts': assembly('shop:1', "hostTypes: { a: { includeLocal: true, include: ['o:web:1'] } }"),
    'shop/deploy.config.ts': component(''),
  });
  await box.deploy('publish', 'all', '--to', 'repo');
  await box.deploy('assemble', 'shop', '--to', 'repo');
  const names = ({ json }) => json.modules.map(({ name }) => name);
  expect(names(await box.deploy('export', 'o:web:+', '--from', 'repo', '--to', 'web.zip'))).toEqual(['web']);
  const overDefinition = ['export', 'o:web:1', '--from', 'repo', '--to', 'shop/assembly.config.ts'];
  expect(await codesOf(box, overDefinition)).toEqual(['FILE_EXISTS']);
  const exported = await box.deploy('export', 'o:shop:1', '--with-dependencies', '--from', 'repo', '--to', 'a.zip');
  expect(names(exported)).toEqual(['lib', 'web', 'shop']);

  await box.deploy('import', 'a.zip', '--to', 'other', '--layout', 'intershop', '--sha256', exported.json.sha256);
  await box.deploy(
    'export',
    'o:shop:1',
    '--with-dependencies',
    '--from',
    'other',
    '--layout',
    'intershop',
    '--to',
    'b.zip',
  );
  expect(readFileSync(box.path('b.zip'))).toEqual(readFileSync(box.path('a.zip')));
  await box.deploy('import', 'b.zip', '--to', 'third');
  expect(bytesOf(box.path('third'))).toEqual(bytesOf(box.path('repo')));
  expect(await codesOf(box, ['import', 'web.zip', '--to', 'no', '--sha256', exported.json.sha256])).toEqual([
    'INVALID_EXPORT',
  ]);
});

test('Maven modules resolve to the same files when they are imported, and when they are assembled', async () => {
  const dependency = (name, more = '') =>
    `<dependency><groupId>m</groupId><artifactId>${name}</artifactId><version>1</version>${more}</dependency>`;
  const needs = dependency('net', '<classifier>linux</classifier>') + dependency('junit', '<scope>test</scope>');
  const operator = (fields) =>
    config(`${fields}, plugins: [{ name: 'jars', componentDefault: () => (p) =>
    p.deployment((d) => d.files.add('jars', { from: p.artifacts() })) }]`);
  const box = sandbox({
    'maven/m/app/1/app-1.pom': pom('app', `<dependencies>${needs}</dependencies>`),
    'maven/m/app/1/app-1.jar': 'app',
    'maven/m/net/1/net-1.pom': pom('net'),
    'maven/m/net/1/net-1.jar': 'net',
    'maven/m/net/1/net-1-linux.jar': 'native',
    'deploy.config.ts': config("repositories: [maven('./maven')]"),
    'shop/assembly.config.ts': assembly(
      'shop:1',
      "repositories: [maven('../maven')], hostTypes: { a: { include: ['m:app:1'] }, b: { include: ['m:net:1'] } }",
    ),
    'imported/deploy.config.ts': operator("repositories: [ivy('../repo')], components: { app: 'm:app:1' }"),
    'assembled/deploy.config.ts': operator(
      "repositories: [maven('../maven'), ivy('../repo')], assembly: 'o:shop:1', hostType: 'all'",
    ),
  });
  const { json } = await box.deploy('export', 'm:app:1', '--with-dependencies', '--to', 'a.zip');
  expect(json.modules).toMatchObject([{ name: 'net' }, { name: 'app', converted: true }]);
  await box.deploy('import', 'a.zip', '--to', 'repo');
  await box.deploy('assemble', 'shop', '--to', 'repo');
  for (const folder of ['imported', 'assembled']) await box.deploy('deploy', '-c', folder);
  expect(box.tree('imported/out')).toEqual({ 'app.jar': 'app', 'net-linux.jar': 'native' });
  expect(box.tree('assembled/out')).toEqual({ 'app.jar': 'app', 'net-linux.jar': 'native', 'net.jar': 'net' });
});

const descriptor = { path: 'ivy.xml', sha256: createHash('sha256').update('<ivy-module/>').digest('hex') };
const good = { org: 'o', name: 'a', revision: '1', extra: {}, descriptor, artifacts: [] };
const manifestOf = (second) => ({ version: 1, modules: [good, { ...good, name: 'b', ...second }] });

test.each([
  [manifestOf({ descriptor: { ...descriptor, sha256: '0' } }), 'is not the file that was exported'],
  [manifestOf({ descriptor: { ...descriptor, path: 'gone' } }), 'it lacks gone'],
  [manifestOf({ org: '..' }), 'cannot be an organisation'],
  [manifestOf({ artifacts: [{}] }), 'malformed'],
  [{ version: 2 }, 'has version 2'],
  [undefined, 'it has no stowline-export.json'],
])('a faulty export imports nothing: %#', async (manifest, text) => {
  const entries = manifest
    ? { 'ivy.xml': '<ivy-module/>', 'stowline-export.json': JSON.stringify(manifest) }
    : { 'a.txt': '' };
  const box = sandbox({ 'a.zip': zipBytes(entries) });
  expect((await errorsOf(box, ['import', 'a.zip', '--to', 'repo']))[0].message).toContain(text);
  expect(box.exists('repo')).toBe(false);
});
