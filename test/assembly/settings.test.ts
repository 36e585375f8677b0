import { execFileSync } from 'node:child_process';
import { component, config, sandbox } from '../support/scenario';
import { assembly, codesOf, localComponent } from './support';

const operator = (fields = '') => config(`repositories: [ivy('./repo')], assembly: 'o:shop:1', ${fields}`);

async function assembled(files, fields = '') {
  const box = sandbox({
    ...localComponent('modules/app', 'app:1', { app: 'app' }),
    ...localComponent('modules/debug', 'debug:1', { debug: 'debug' }),
    'shop/assembly.config.ts': assembly(
      'shop:1',
      `include: ['o:app:1'], configurations: { tools: { include: ['o:debug:1'] } }, ${fields}`,
    ),
    'deploy.config.ts': operator(),
    ...files,
  });
  await box.deploy('publish', 'modules', '--to', 'repo');
  await box.deploy('assemble', 'shop', '--to', 'repo');
  return box;
}

const settings = {
  'shop/deploy-settings.ts': `import { defineSettings } from 'stowline';
    import { plugin } from './plugin';
    export default defineSettings(({ properties }) => ({
      configurations: properties.debug ? ['tools'] : [],
      plugins: [plugin],
      modificationPriorities: ['default', 'shop'],
      defaultModificationHandler: 'keep',
    }));`,
  'shop/plugin.ts': `export const plugin = {
    name: 'shop',
    apply: (root) => root.deployment((d) => d.files.add('plugin', { content: { plugin: 'assembly' } })),
    steps: ({ command }) => [{ phase: 'after', description: 'greet', run: ({ print }) => print('after ' + command) }],
  };`,
  'shop/deploy.config.ts': component("d.modification.overwrite('own', { include: 'plugin', priority: 'shop' });"),
};

test('the settings script selects confs and brings plugins and handlers, which the operator overrules', async () => {
  const box = await assembled(settings);
  expect((await box.deploy()).json.output).toEqual(['after deploy']);
  expect(box.tree('out')).toEqual({ app: 'app', plugin: 'assembly' });
  const { json } = await box.deploy('dependencies', '-P', 'debug=1');
  expect(json.components.map(({ name }) => name)).toEqual(['app', 'debug']);

  box.write({ 'out/app': 'edited', 'out/plugin': 'edited' });
  await box.deploy('deploy', '-P', 'debug=1');
  expect(box.tree('out')).toEqual({ app: 'edited', debug: 'debug', plugin: 'assembly' });

  box.write({
    'deploy.config.ts': operator(
      "defaultModificationHandler: 'overwrite', modificationPriorities: ['default', 'site'], plugins: [{ name: 'shop' }]",
    ),
  });
  await box.deploy();
  expect(box.tree('out')).toEqual({ app: 'app' });
});

test('undeploy keeps to the settings, with or without the repository', async () => {
  const box = await assembled(settings);
  await box.deploy();
  expect((await box.deploy('undeploy')).json.output).toEqual(['after undeploy']);
  await box.deploy();
  box.write({ 'out/app': 'edited', repo: null });
  await box.deploy('undeploy');
  expect(box.tree('out')).toEqual({ app: 'edited' });
});

test('the lock covers the settings script and all that it may select', async () => {
  const box = await assembled(settings);
  await box.deploy('lock');
  await box.deploy('deploy', '-P', 'debug=1');
  expect(box.read('out/debug')).toBe('debug');

  box.write({
    'shop/plugin.ts': "(await import('node:fs')).writeFileSync('ran', ''); export const plugin = { name: 'x' };",
  });
  await box.deploy('assemble', 'shop', '--to', 'repo', '--overwrite');
  for (const command of ['deploy', 'dependencies']) expect(await codesOf(box, [command])).toEqual(['LOCK_MISMATCH']);
  await box.deploy('undeploy');
  expect(box.exists('ran')).toBe(false);
});

test('a requirement that the host does not meet is a warning', async () => {
  const box = await assembled(
    {
      'old/release': 'JAVA_VERSION="11.0.17"\nIMPLEMENTOR="Acme"\n',
      'new/release': 'JAVA_VERSION="17.0.2"\r\nIMPLEMENTOR="Acme"\r\n',
    },
    "requires: { stowline: '>=99', node: '<18', jdk: { version: /17\\..*/, vendor: /acme/i } }",
  );
  const warningsWith = async (jdk) =>
    (await box.run(['deploy', '--json'], { env: { JAVA_HOME: box.path(jdk) } })).json.warnings;
  const others = [/o:shop:1 requires Stowline >=99, and this is \d/, /requires Node <18/].map(expect.stringMatching);
  expect(await warningsWith('old')).toEqual([...others, expect.stringMatching(/requires a JDK .* is 11.0.17 by Acme/)]);
  expect(await warningsWith('new')).toEqual(others);
  expect(box.tree('out')).toEqual({ app: 'app' });
});

test('a bundle holds the settings script and what it selects', async () => {
  const box = await assembled(settings);
  const { json } = await box.deploy('bundle', '--out', 'shop.tar.gz', '-P', 'debug=1');
  expect(json.warnings).toEqual([]);
  const host = sandbox();
  execFileSync('tar', ['-xzf', box.path('shop.tar.gz')], { cwd: host.directory });
  box.write({ repo: null });
  const env = { PATH: process.env.PATH, HOME: host.path('home'), STOWLINE_INSTALLATION: host.path('shop') };
  execFileSync(host.path('deploy'), ['deploy', '-q'], { env });
  expect(host.tree('shop/out')).toEqual({ app: 'app', debug: 'debug', plugin: 'assembly' });
});

test('rollback needs neither the settings script nor its repository', async () => {
  const box = await assembled(settings);
  await box.deploy('deploy', '-P', 'debug=1');
  await box.deploy();
  box.write({ repo: null });
  await box.deploy('rollback', '--offline');
  expect(box.tree('out')).toEqual({ app: 'app', debug: 'debug', plugin: 'assembly' });
});
