import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { conformanceDirectory, needs } from '../support/requirements';
import { sandbox } from '../support/scenario';
import { artifactPath, cartridge, ivyModule, mavenLibrary, oneAppserver, oracle, shopConfig } from './shop';

const descriptorFile = join(conformanceDirectory, 'ivy-descriptors/intershop-platform-assembly.xml');

function attributesOf(xml, element) {
  return [...xml.matchAll(new RegExp(`<${element} [^>]*>`, 'g'))].map(([tag]) =>
    Object.fromEntries([...tag.matchAll(/(\w+)="([^"]*)"/g)].map(([, name, value]) => [name, value])),
  );
}

function generatedModule({ org, name, rev, conf }) {
  if (!org.startsWith('com.intershop')) return mavenLibrary(org, name, rev);
  const artifacts = [
    { type: 'deploy-gradle', ext: 'gradle', content: '// Groovy' },
    { type: 'share', files: { [`shared/${name}`]: name } },
    { type: 'local', classifier: 'linux.x86_64', files: { [`own/${name}`]: name } },
    { type: 'javadoc', files: { 'index.html': name } },
  ];
  return (conf.includes('cartridges') ? cartridge : ivyModule)(name, { org, rev, artifacts });
}

needs(descriptorFile).describe('a real assembly, with generated artifacts behind it', () => {
  let box;
  let members;
  const namesIn = (...confs) =>
    members.filter(({ conf }) => conf.split(', ').some((one) => confs.includes(one))).map(({ name }) => name);

  beforeAll(() => {
    const xml = readFileSync(descriptorFile, 'utf8');
    const [{ organisation: org, module: name, revision: rev }] = attributesOf(xml, 'info');
    members = attributesOf(xml, 'dependency');
    box = sandbox({
      ...Object.assign({}, ...members.map(generatedModule)),
      ...Object.fromEntries(
        attributesOf(xml, 'artifact').map((one) => [artifactPath({ org, name, rev }, one), one.type]),
      ),
      [`repo/${org}/${name}/${rev}/ivys/ivy-${rev}.xml`]: xml,
      'deploy.config.ts': shopConfig({
        options: { database: oracle, appserver: oneAppserver },
        fields: `assembly: '${org}:${name}:${rev}', scripts: { '*': 'default' }`,
      }),
    });
  });

  test('has 273 components, and 206 cartridges in production', () => {
    expect([members.length, namesIn('production-cartridges').length]).toEqual([273, 206]);
  });

  const localHosts = ['appserver', 'discoveryserver', 'webserver'];
  const choices = [...localHosts, 'share', 'all'].flatMap((hostType) =>
    ['development', 'production', 'test'].map((environment) => [hostType, environment]),
  );

  test.each(choices)('deploys %s in %s', async (hostType, environment) => {
    const node = `${hostType}-${environment}`;
    const args = ['deploy', '--host-type', hostType, '--environment', environment, '--installation', node, '--no-sync'];
    box.write({ [`${node}/`]: '' });
    await box.deploy(...args);
    const namesAt = (path) => (box.exists(`${node}/${path}`) ? readdirSync(box.path(node, path)).sort() : []);
    const ownHosts = hostType === 'all' ? [...localHosts, 'share'] : localHosts.filter((host) => host === hostType);
    expect(namesAt('local/own')).toEqual(namesIn(...ownHosts).sort());
    if (localHosts.includes(hostType)) return expect(namesAt('share')).toEqual([]);

    const cartridges = namesIn(`${environment}-cartridges`);
    expect(namesAt('share/system/cartridges')).toEqual([...cartridges, 'cartridgelist.properties'].sort());
    const list = box.read(`${node}/share/system/cartridges/cartridgelist.properties`);
    expect(/^cartridges=(.*)/m.exec(list)[1].split(' ')).toEqual(cartridges);
    expect(box.read(`${node}/share/system/cartridges/snakeyaml/release/lib/snakeyaml.jar`)).toBe('snakeyaml classes');
    expect(namesAt('share/shared')).toEqual(expect.arrayContaining(['core', 'tcm']));
    expect(namesAt('share/javadoc').includes('core')).toBe(node === 'all-development');
    if (node === 'all-production') expect((await box.deploy(...args)).json.changes).toEqual([]);
  });
});
