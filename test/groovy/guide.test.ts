import { blocksOf, read } from '../docs/pages';
import { ivyModule } from '../intershop/shop';
import { sandbox } from '../support/scenario';
import { groovyScript, standardPlugins } from './support';

const blocks = blocksOf(read('docs/guides/intershop.md'));
const files = blocks.filter(({ language }) => language !== 'sh').map(({ code }) => [/^\S+ (.*)/.exec(code)[1], code]);
const [install, upgrade, goBack] = blocks
  .filter(({ language }) => language === 'sh')
  .map(({ code }) => code.trim().split('\n'));

const apacheScript = `apply plugin: com.intershop.deploy.infrastructure.InfrastructureDeploymentPlugin
deployment { filters { replacePlaceholders('home') {
  dir = target.localDirectory; include 'httpd/conf/*'; placeholders['HOME'] = target.localDirectory.name
} } }`;
const httpdConf = (admin, timeout, home = 'local') =>
  `ServerAdmin ${admin}\n\nServerRoot ${home}\n\nTimeout ${timeout}\n`;

function release(rev, timeout) {
  const local = { type: 'local', files: { 'httpd/conf/httpd.conf': httpdConf('root', timeout, '<@HOME@>') } };
  return {
    ...ivyModule('apache', { rev, artifacts: [local, groovyScript(apacheScript)] }),
    ...ivyModule('shop', {
      rev,
      artifacts: [groovyScript(standardPlugins)],
      dependencies: [{ name: 'apache', rev, conf: 'webserver' }],
      confs: ['webserver', 'production-cartridges'],
      info: '<e:hostType name="webserver" includeLocal="true"/><e:environment name="production"/>',
    }),
  };
}

test("the Intershop guide's files go through an edit, an upgrade and a rollback", async () => {
  const box = sandbox(
    { ...Object.fromEntries(files), ...release('1.0', 60), ...release('1.1', 90) },
    { env: { SHOP_DB_PASSWORD: 'tea time' } },
  );
  const file = 'local/httpd/conf/httpd.conf';
  async function follow(commands) {
    let output = '';
    for (const command of commands) {
      const { exitCode, stdout, stderr } = await box.run(command.split(' ').slice(1));
      expect({ command, exitCode, stderr }).toMatchObject({ exitCode: 0 });
      output += stdout + stderr;
    }
    expect(output).not.toContain('tea time');
    return output;
  }

  await follow(install);
  expect(box.read(file)).toBe(httpdConf('root', 60));
  expect(box.read('share/system/config/cluster/orm.properties')).toContain('tea time');
  box.write({ [file]: httpdConf('ops', 60) });
  expect(await follow(upgrade)).toContain('+ServerAdmin ops');
  expect(box.read(file)).toBe(httpdConf('ops', 90));
  expect(await follow(goBack)).toMatch(/-1\.0\.gradle:1.*-1\.0\.gradle:2.*settings\.gradle:\d+/s);
  expect(box.read(file)).toBe(httpdConf('ops', 60));
});
