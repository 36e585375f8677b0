import { statSync } from 'node:fs';
import {
  assembly,
  cartridge,
  cluster,
  containing,
  deployedShop,
  everywhere,
  ivyModule,
  members,
  script,
  shipped,
  shop,
} from './shop';

const cartridges = 'share/system/cartridges';

test('a share gets cartridges, libraries, share files and the list, and no block means no edit', async () => {
  const box = await deployedShop({ hostType: 'share' });
  expect(box.tree(`${cartridges}/core`)).toEqual({
    'release/templates/page.isml': 'core page',
    'release/lib/core.jar': 'core classes',
    'release/ivy.xml': box.read('repo/com.example/core/1.0/ivys/ivy-1.0.xml'),
  });
  expect(box.tree(`${cartridges}/snakeyaml`)).toEqual({
    'release/lib/snakeyaml.jar': 'snakeyaml classes',
    'release/ivy.xml': expect.stringContaining('<info organisation="org.yaml" module="snakeyaml" revision="1.17"/>'),
  });
  expect(box.properties(`${cartridges}/cartridgelist.properties`)).toEqual({
    cartridges: 'runtime core bc_basket snakeyaml',
    'cartridges.dbinit': 'runtime core init_shop bc_basket snakeyaml',
    'cartridges.source': '',
  });
  expect(box.tree('share')).toMatchObject({ ...shipped, 'system/config/brand.txt': 'brand' });
  expect(box.properties(`${cluster}/environment.properties`)).toEqual({ environment: 'production' });
  expect(['local', 'share/javadoc', `${cartridges}/dev_tools`].filter(box.exists)).toEqual([]);
});

test('an appserver gets the local part of a module that is also a cartridge, and the dump', async () => {
  const box = await deployedShop({ hostType: 'appserver', target: "javaHome: '/opt/jdk'" });
  expect(box.read('local/tools/misc/database.dmp')).toBe('dump');
  expect(box.properties('local/intershop.properties')).toEqual({
    IS_HOME: box.path('local'),
    IS_SHARE: box.path('share'),
    IS_CARTRIDGES: box.path(cartridges),
    IS_INSTALLATION: 'ES1',
    IS_OS_PLATFORM: 'linux.sles.x86_64',
    IS_TEMP: '/tmp',
    JAVA_HOME: '/opt/jdk',
  });
  expect(['share', 'local/cartridges'].filter(box.exists)).toEqual([]);
});

test.each([
  ['linux.sles.x86_64', 'linux.x86_64'],
  ['linux.rhel.x86_64', 'linux.rhel.x86_64'],
  ['win.x86_64', 'win.x86_64'],
])('platform %s takes the archive for %s, and those for all', async (platform, classifier) => {
  const box = shop({ hostType: 'webserver', target: `platform: '${platform}'` });
  await box.deploy();
  expect(box.read('local/webadapter/module.txt')).toBe(classifier);
  expect(['local/httpd/conf/httpd.conf', 'local/tools'].map(box.exists)).toEqual([true, false]);
});

test('ivy.xml carries the date of the last run that changed something', async () => {
  const box = await deployedShop();
  const source = box.read('repo/com.example/shop/1.0/ivys/ivy-1.0.xml');
  for (const file of ['share/ivy.xml', 'local/ivy.xml']) {
    expect(box.read(file).replace(/ deployment="\d{14}"/, '')).toBe(source);
    expect(box.read(file)).not.toBe(source);
  }
  const written = statSync(box.path('share/ivy.xml')).ino;
  await new Promise((resolve) => setTimeout(resolve, 1000));
  expect((await box.deploy()).json.changes).toEqual([]);
  expect(statSync(box.path('share/ivy.xml')).ino).toBe(written);
  const before = box.read('share/ivy.xml');
  box.configure({ options: { staging: { systemType: 'live' } } });
  await box.deploy();
  expect(box.read('share/ivy.xml')).not.toBe(before);
});

test('development gets Javadoc with an index page, but not for source cartridges', async () => {
  const box = await deployedShop({ environment: 'development' });
  expect(box.tree('share/javadoc')).toMatchObject({
    'core/index.html': 'core doc',
    'bc_basket/index.html': 'basket doc',
  });
  const page = box.read('share/javadoc/index.html');
  expect(page.match(/href="[^"]*"/g)).toEqual([
    'href="stylesheet.css"',
    'href="bc_basket/index.html"',
    'href="core/index.html"',
  ]);
  expect(page).toContain('<td>Core &#60;b&#62;</td>');

  const developer = { sourceCartridges: ['core'], sourceDirectories: ['src/a', '/b'], javadocDirectory: 'docs' };
  box.configure({ options: { developer } });
  await box.deploy();
  expect(Object.keys(box.tree('docs'))).toEqual(['bc_basket/index.html', 'index.html', 'stylesheet.css']);
  expect(box.read('docs/index.html')).not.toContain('core');
  expect(box.exists('share/javadoc')).toBe(false);
  expect(box.properties(`${cartridges}/cartridgelist.properties`)['cartridges.source']).toBe('core');
  expect(box.properties('local/intershop.properties').IS_SOURCE).toBe(`${box.path('src/a')}:/b`);
});

test('deployCartridges deploys the source cartridges or the named ones, and the list', async () => {
  const box = shop({ options: { developer: { sourceCartridges: ['bc_basket'] } } });
  const present = () => [...new Set(Object.keys(box.tree(cartridges)).map((path) => path.split('/')[0]))];
  expect(await box.refusal('run', 'deployCartridges', '-P', 'cartridges=kore')).toEqual(
    containing("Did you mean 'core'?"),
  );
  await box.deploy('run', 'deployCartridges');
  expect(present()).toEqual(['bc_basket', 'cartridgelist.properties']);
  await box.deploy('run', 'deployCartridges', '-P', 'cartridges= core  snakeyaml');
  expect(present()).toEqual(['bc_basket', 'cartridgelist.properties', 'core', 'snakeyaml']);
  box.configure({ options: {} });
  expect(await box.refusal('run', 'deployCartridges')).toEqual(containing('No cartridges are named'));
});

test('a cartridge with a script of its own deploys only what the script says', async () => {
  const own = (body) => ({ artifacts: [{ type: 'deploy-ts', ext: 'ts', content: script(body) }] });
  const box = await deployedShop({
    hostType: 'share',
    files: {
      ...cartridge('bc_basket', own('')),
      ...cartridge('init_shop', {
        share: { 'init.txt': 'init' },
        ...own(`project.apply(ish.cartridgeDeploymentPlugin());
          project.set(ish.cartridgeDeployment, { includeShare: false, cartridgesDirectory: 'elsewhere' });`),
      }),
    },
  });
  expect(box.read('elsewhere/init_shop/release/lib/init_shop.jar')).toBe('init_shop classes');
  expect([`${cartridges}/bc_basket`, 'share/init.txt'].filter(box.exists)).toEqual([]);
});

test('a cartridge that leaves the assembly takes its unknown files along under purgeUnknownFiles', async () => {
  const box = await deployedShop({ hostType: 'share', fields: 'purgeUnknownFiles: true' });
  const fewer = members.filter(({ name }) => name !== 'bc_basket');
  box.write({
    [`${cartridges}/bc_basket/pagecompile/x.class`]: '',
    'share/log.txt': 'log',
    ...assembly(fewer, { rev: '1.1' }),
  });
  await box.deploy();
  expect([`${cartridges}/bc_basket`, 'share/log.txt'].map(box.exists)).toEqual([false, true]);
});

test('a fix follows its cartridge out of the share', async () => {
  const fixed = 'core/release/templates/page.isml';
  const box = await deployedShop({
    files: ivyModule('fix1', { artifacts: [{ type: 'cartridge', files: { [fixed]: 'fixed' } }] }),
    fields: `components: { fix1: 'com.example:fix1:1.0' },
      plugins: [ish.intershop({ cartridgeDeployment: { cartridgesPath: '\${IS_HOME}/code' } }), customFixes('com.example:fix1')]`,
  });
  expect(box.read(`local/code/${fixed}`)).toBe('fixed');
});

test('a plugin works alone', async () => {
  const box = await deployedShop({
    hostType: 'share',
    files: { 'my.xml': '<license/>' },
    fields: "plugins: [ish.licenseDeploymentPlugin({ licenseFile: 'my.xml' })]",
  });
  expect(box.tree('share')).toEqual({ ...shipped, 'system/license/license.xml': '<license/>' });
});

describe('order and checkCartridges', () => {
  const shopOf = (graph, options = {}, confs = {}) =>
    shop({
      hostType: 'share',
      options,
      files: Object.assign(
        assembly(Object.keys(graph).map((name) => ({ name, conf: confs[name] ?? everywhere }))),
        ...Object.entries(graph).map(([name, dependencies]) => ivyModule(name, { dependencies })),
      ),
    });
  const graph = {
    ft_shop: ['app_web', 'bc_b'],
    bc_unused: ['pf_base'],
    init_data: ['bc_unused'],
    app_web: ['bc_b', 'bc_a'],
    bc_b: ['pf_base'],
    bc_a: ['pf_base'],
    pf_base: [],
  };

  test('features list what they need, by level and then by name', async () => {
    const box = shopOf(graph, { cartridgeList: { features: ['ft_shop'] } }, { init_data: 'init-cartridges' });
    await box.deploy();
    expect(box.properties(`${cartridges}/cartridgelist.properties`)).toMatchObject({
      cartridges: 'pf_base bc_a bc_b app_web ft_shop',
      'cartridges.dbinit': 'pf_base bc_a bc_b bc_unused app_web init_data ft_shop',
    });
    expect((await box.run(['run', 'checkCartridges'])).stdout).toContain('Cartridges checked: 7.');
    box.configure({ options: { cartridgeList: { features: ['ft_shp'] } } });
    expect(await box.refusal()).toEqual(containing("Did you mean 'ft_shop'?"));
  });

  test('features need no assembly', async () => {
    const box = shopOf(graph);
    const fields = "assembly: undefined, components: { ft_shop: 'com.example:ft_shop:1.0' }";
    box.configure({ fields, options: { cartridgeList: { features: ['ft_shop'] } } });
    await box.deploy();
    expect(box.properties(`${cartridges}/cartridgelist.properties`).cartridges).toBe(
      'pf_base bc_a bc_b app_web ft_shop',
    );
    expect(box.exists(`${cartridges}/pf_base/release/ivy.xml`)).toBe(true);
  });

  test('every fault is reported at once', async () => {
    const box = shopOf(
      {
        bc_a: ['bc_b'],
        bc_b: ['bc_a'],
        app_web: ['ui_lib'],
        ui_lib: [],
        xyz_pf_low: ['bc_a'],
        ft_all: ['dev_x'],
        dev_x: [],
      },
      {},
      { dev_x: 'development-cartridges' },
    );
    expect(await box.refusal('run', 'checkCartridges')).toEqual(
      containing(
        'bc_a -> bc_b -> bc_a',
        'app_web is listed before ui_lib',
        'ft_all depends on com.example:dev_x, which is not loaded',
        'xyz_pf_low (platform) depends on bc_a (business)',
      ),
    );
    box.configure({ options: { cartridgeList: { order: 'dependencies' } } });
    expect(await box.refusal()).toEqual(containing('bc_a -> bc_b -> bc_a'));
    expect(await box.refusal('run', 'checkCartridges', '--host-type', 'webserver')).toEqual(
      containing('no cartridges'),
    );
  });

  test('a dependency on an adapter only warns, and a layer can be given', async () => {
    const box = shopOf(
      { ac_pay: [], app_web: ['ac_pay'], bc_odd: ['app_web'] },
      { cartridgeList: { layers: { bc_odd: 'suite' } } },
    );
    const { exitCode, stderr } = await box.run(['run', 'checkCartridges']);
    expect([exitCode, stderr]).toEqual([
      0,
      expect.stringContaining('app_web (application) depends on ac_pay (adapter)'),
    ]);
  });
});
