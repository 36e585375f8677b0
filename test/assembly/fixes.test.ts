import { component, config, errorsOf, sandbox } from '../support/scenario';
import { assembly, localComponent, publication } from './support';

const imports = "import { customFix, customFixes, defaultScript, defineComponent, fixSettings } from 'stowline';";
const fixScript = (options = '') => `${imports} export default defineComponent((p) => p.apply(customFix(${options})));`;

function operator(names, fields = '') {
  const components = names.map((name) => `${name}: 'o:${name}:1'`);
  return config(`repositories: [ivy('./repo')], components: { ${components} }, ${fields}`, imports);
}

async function published() {
  const box = sandbox({
    ...localComponent('all/core', 'core:1', { 'bin/run': 'original <@NAME@>', other: 'other' }),
    'all/core/deploy.config.ts':
      component(`d.files.add('app', { from: project.artifacts({ extract: true, type: 'local' }) });
      d.filters.replacePlaceholders('name', { include: 'bin/*', placeholders: { NAME: 'shop' } });`),
    'all/fix1/publish.config.ts': publication(
      'fix1:1',
      "artifacts: [{ type: 'local', from: './local' }, { type: 'jar', from: './fix1.jar' }]",
    ),
    'all/fix1/local/bin/run': 'fix1 <@NAME@>',
    'all/fix1/fix1.jar': 'classes',
    'all/fix1/deploy.config.ts': fixScript(),
    ...localComponent('all/fix2', 'fix2:1', { 'bin/run': 'fix2' }),
    ...localComponent('all/fix3', 'fix3:1', { 'bin/run': 'fix3' }),
    'all/fix3/deploy.config.ts': fixScript("{ winsOver: ['fix1'] }"),
    'deploy.config.ts': operator(['core']),
  });
  await box.deploy('publish', 'all', '--to', 'repo');
  return box;
}

test('a fix is deployed alone, is filtered, and gives way to the original when it is removed', async () => {
  const box = await published();
  await box.deploy();
  box.write({ 'deploy.config.ts': operator(['fix1', 'core']), 'out/other': 'edited' });
  await box.deploy('run', ':fix1:deployFiles');
  expect(box.tree('out')).toEqual({ 'bin/run': 'fix1 shop', 'lib/fix1.jar': 'classes', other: 'edited' });
  await box.deploy('run', ':core:deployFiles');
  expect(box.read('out/bin/run')).toBe('fix1 shop');
  expect((await box.run(['why', 'out/bin/run'])).stdout).toMatch(/Component +:fix1\n.*Replaces +:core:/s);
  expect((await box.deploy()).json.changes).toEqual([]);

  box.write({ 'deploy.config.ts': operator(['core']) });
  await box.deploy('run', ':core:deployFiles');
  expect(box.tree('out')).toEqual({ 'bin/run': 'original shop', other: 'other' });
});

test('two fixes on one file conflict until one is declared to win', async () => {
  const box = await published();
  const plugins = "plugins: [customFixes('fix2')],";
  box.write({ 'deploy.config.ts': operator(['core', 'fix1', 'fix2'], plugins) });
  expect(await errorsOf(box, ['deploy'])).toMatchObject([
    { code: 'DUPLICATE_PATH', message: expect.stringMatching(/bin\/run is claimed by :fix1:.* and by :fix2:/) },
  ]);
  expect(box.exists('out')).toBe(false);

  const declaration = "configure: (p) => p.find(':fix2').set(fixSettings, { winsOver: ['fix1'] })";
  box.write({ 'deploy.config.ts': operator(['core', 'fix1', 'fix2'], plugins + declaration) });
  await box.deploy();
  expect(box.read('out/bin/run')).toBe('fix2');
  box.write({ 'deploy.config.ts': operator(['core', 'fix3', 'fix1']) });
  await box.deploy();
  expect(box.read('out/bin/run')).toBe('fix3');
});

test.each([
  ['in the share', '', 'share/system/cartridges'],
  ['elsewhere', "{ cartridgesDirectory: './out/local/cartridges' }", 'local/cartridges'],
])("a fix replaces the files of Intershop's cartridges %s", async (_, settings, directory) => {
  const box = sandbox({
    'all/core/publish.config.ts': publication(
      'core:1',
      "artifacts: [{ type: 'cartridge', from: './release', into: 'core/release' }]",
    ),
    'all/core/release/a.isml': 'a',
    'all/core/release/b.isml': 'b',
    'all/core/release/c.isml': 'c',
    'all/fix/publish.config.ts': publication(
      'fix:1',
      "artifacts: [{ type: 'share', from: './share' }, { type: 'cartridge', from: './cartridges' }]",
    ),
    'all/fix/share/system/cartridges/core/release/a.isml': 'fixed a',
    'all/fix/share/sites/x': 'x',
    'all/fix/cartridges/core/release/b.isml': 'fixed b',
    'shop/assembly.config.ts': assembly(
      'shop:1',
      `environments: ['production'], cartridges: [{ include: ['o:core:1'] }],
      hostTypes: { share: { includeShare: true, includeCartridges: true, include: ['o:fix:1'] } }`,
    ),
    'deploy.config.ts': config(
      `repositories: [ivy('./repo')], assembly: 'o:shop:1', hostType: 'share', environment: 'production',
      target: { localDirectory: './out/local', shareDirectory: './out/share' },
      plugins: [configureCartridgesPlugin(${settings}), customFixes('o:fix')]`,
      `${imports} import { configureCartridgesPlugin } from 'stowline/intershop';`,
    ),
  });
  await box.deploy('publish', 'all', '--to', 'repo');
  await box.deploy('assemble', 'shop', '--to', 'repo');
  await box.deploy();
  expect(box.tree('out')).toEqual({
    [`${directory}/core/release/a.isml`]: 'fixed a',
    [`${directory}/core/release/b.isml`]: 'fixed b',
    [`${directory}/core/release/c.isml`]: 'c',
    [`${directory}/core/release/ivy.xml`]: expect.stringContaining('module="core"'),
    'share/sites/x': 'x',
  });
});
