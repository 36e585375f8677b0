import { createHash } from 'node:crypto';
import { sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';

const versions = 'group=com.example.hotfix\r\nname=IS-1234\r\nversion=1.2 \r\n';
const [local, share] = [zipBytes({ 'bin/start.sh': 'fixed' }), zipBytes({ 'system/a.isml': 'fixed too' })];
const descriptor = `<ivy-module version="2.0"><info organisation="com.example.hotfix" module="IS-1234" revision="1.2"/><publications>
<artifact name="deploy" type="deploy-gradle" ext="gradle"/><artifact name="IS-1234" type="jar" ext="jar"/>
<artifact name="IS-1234" type="local" ext="zip"/><artifact name="IS-1234" type="share" ext="zip"/></publications></ivy-module>`;
const beneath = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [folder + name, content]));
const loose = {
  'version.properties': versions,
  'deploy.gradle': '// fix',
  'IS-1234.jar': 'classes',
  'local.zip': local,
  'share.zip': share,
};
const repository = beneath('repository/com.example.hotfix/IS-1234/1.2/', {
  'ivys/ivy-1.2.xml': descriptor,
  'gradles/deploy-deploy-gradle-1.2.gradle': '// fix',
  'jars/IS-1234-jar-1.2.jar': 'classes',
  'jars/IS-1234-jar-1.2.jar.sha1': createHash('sha1').update('classes').digest('hex'),
  'zips/IS-1234-local-1.2.zip': local,
  'zips/IS-1234-share-1.2.zip': share,
});
const byType = {
  'ivy.xml': descriptor,
  'deploy.gradle': '// fix',
  'IS-1234.jar': 'classes',
  'local/IS-1234.zip': local,
  'share/IS-1234.zip': share,
};
const importing = ['import', 'fix', '--to', 'repo', '--layout', 'intershop'];

test.each([
  ['loose files', { fix: zipBytes(beneath('IS-1234/', loose)) }],
  ['an unpacked folder', beneath('fix/', loose)],
  ['a piece of a repository', { fix: zipBytes({ ...repository, 'version.properties': versions }) }],
  ['a folder for each type', { fix: zipBytes(byType) }],
])('a fix that comes as %s is imported and deploys', async (_, files) => {
  const box = sandbox({
    ...files,
    'deploy.config.ts': `import { customFixes } from 'stowline';
import { intershopRepository } from 'stowline/intershop';
export default { repositories: [intershopRepository('repo')], components: { fix: 'com.example.hotfix:IS-1234:1.2' },
  scripts: { 'com.example.hotfix:IS-1234': 'default' }, plugins: [customFixes('IS-1234')], target: { localDirectory: 'out/local', shareDirectory: 'out/share' } };`,
  });
  await box.deploy(...importing);
  expect(Object.values(box.tree('repo/com.example.hotfix/IS-1234/1.2/gradles'))).toContain('// fix');
  await box.deploy('deploy');
  expect(box.tree('out')).toEqual({
    'local/bin/start.sh': 'fixed',
    'local/lib/IS-1234.jar': 'classes',
    'share/system/a.isml': 'fixed too',
  });
});

test.each([
  ['nothing says whether IS-1234.zip', { ...loose, 'IS-1234.zip': local }],
  ['lacks group, name or version', { ...loose, 'version.properties': 'name=x' }],
  ['for which it has no file', { 'ivy.xml': descriptor }],
  ['sha1 checksum', { ...repository, 'repository/com.example.hotfix/IS-1234/1.2/jars/IS-1234-jar-1.2.jar': 'damaged' }],
])('refused: %s', async (message, files) => {
  const box = sandbox({ fix: zipBytes(files) });
  const { exitCode, stderr } = await box.run(importing);
  expect([exitCode, stderr, box.exists('repo')]).toEqual([1, expect.stringContaining(message), false]);
});
