// One scenario for each recipe of the vendor's cookbook that configures a deployment.
import { zipBytes } from '../support/zip';
import {
  assembly,
  cartridge,
  cluster,
  containing,
  deployedShop,
  inBlock,
  ivyModule,
  members,
  oneAppserver,
  oracle,
  script,
  shipped,
  shop,
} from './shop';

const withScript = (body) => ({ type: 'deploy-ts', ext: 'ts', content: script(body) });
const withComponent = (artifacts) => ({
  ...assembly([...members, { name: 'custom', conf: 'appserver' }]),
  ...ivyModule('custom', { artifacts }),
});

test('configure and run the deployment, list it and undeploy it', async () => {
  const box = await deployedShop({
    files: { 'my-license.xml': '<license/>' },
    options: {
      appserver: oneAppserver,
      database: oracle,
      license: { licenseFile: 'my-license.xml' },
      webadapter: { sharedMemoryKey: '0x2001' },
    },
  });
  expect(box.read('share/system/license/license.xml')).toBe('<license/>');
  box.write({ [`${cluster}/cache.properties`]: 'edited', 'local/log/error.log': 'log' });
  expect((await box.run(['listing'])).stdout).toContain(
    `FM ${box.path(cluster, 'cache.properties')} (:core:deployShareFiles)`,
  );
  await box.deploy('undeploy');
  expect([box.tree('share'), box.tree('local')]).toEqual([{}, { 'log/error.log': 'log' }]);

  box.configure({ fields: 'purgeUnknownFiles: true' });
  await box.deploy();
  await box.deploy('undeploy');
  expect(box.tree('local')).toEqual({});
});

test('configure the cartridge location', async () => {
  const box = await deployedShop();
  box.configure({ options: { cartridgeDeployment: { cartridgesPath: '${IS_HOME}/code' } } });
  await box.deploy();
  expect(box.exists('share/system/cartridges')).toBe(false);
  expect(['local/code/core/release/lib/core.jar', 'local/code/cartridgelist.properties'].every(box.exists)).toBe(true);
  expect(box.properties('local/intershop.properties').IS_CARTRIDGES).toBe(box.path('local/code'));
});

test("move the cartridges to the appservers, against the assembly's host types", async () => {
  const share = await deployedShop({ hostType: 'share', target: 'includeCartridges: false' });
  expect(['share/system/cartridges', 'local', `${cluster}/orm.properties`].map(share.exists)).toEqual([
    false,
    false,
    true,
  ]);
  const host = await deployedShop({ hostType: 'appserver', target: 'includeCartridges: true' });
  expect(host.properties('local/cartridges/cartridgelist.properties').cartridges).toBe(
    'runtime core bc_basket snakeyaml',
  );
  expect(['local/cartridges/core/release/lib/core.jar', 'share'].map(host.exists)).toEqual([true, false]);
});

describe('configure data replication', () => {
  test('an editing system gets its list of clusters', async () => {
    const staging = { systemType: 'editing', replicationClustersFile: 'clusters.xml' };
    const box = await deployedShop({ files: { 'clusters.xml': '<clusters/>' }, options: { staging } });
    expect(box.tree(cluster)).toMatchObject({
      'staging.properties': 'staging.system.type=editing\n',
      'replication-clusters.xml': '<clusters/>',
    });
    expect(box.exists('share/sites/shop/2')).toBe(false);
  });

  test('a live system gets both folders of each site, and keeps what was replicated', async () => {
    const box = await deployedShop({ options: { staging: { systemType: 'live' } } });
    expect(box.properties(`${cluster}/staging.properties`)).toEqual({ 'staging.system.type': 'live' });
    expect(box.tree('share/sites/shop')).toEqual({
      '.active': '1',
      '1/static/logo.txt': 'logo',
      '2/static/logo.txt': 'logo',
    });
    box.write({
      'share/sites/shop/2/static/logo.txt': 'replicated',
      'share/sites/shop/.active': '2',
      ...cartridge('core', { share: { ...shipped, 'sites/shop/1/static/logo.txt': 'new logo' } }),
    });
    await box.deploy();
    expect(box.tree('share/sites/shop')).toEqual({
      '.active': '2',
      '1/static/logo.txt': 'new logo',
      '2/static/logo.txt': 'replicated',
    });

    const handler = "d.modification.overwrite('reset', { dir: d.target.share('sites'), priority: 'site' })";
    box.configure({ fields: `modificationPriorities: ['default', 'site'], ${inBlock(handler)}` });
    await box.deploy();
    expect(box.read('share/sites/shop/2/static/logo.txt')).toBe('new logo');
  });
});

test("configure the shop with a file for the environment, from the operator's folder", async () => {
  const fields = inBlock(
    "d.files.add('production', { from: './production.properties', into: d.target.share('system/config/cluster') })",
  );
  const box = await deployedShop({ hostType: 'share', fields, files: { 'production.properties': 'a=1' } });
  expect(box.read(`${cluster}/production.properties`)).toBe('a=1');
});

test("provide custom logic in the assembly's script, with a value from the operator", async () => {
  const extension = "{ name: 'extra', defaults: { text: 'default' } }";
  const body = `project.deployment((d) => d.files.add('extra', { content: { extra: project.get(${extension}).text } }));`;
  const box = await deployedShop({
    files: assembly(members, { artifacts: [withScript(body)] }),
    fields: `configure(root) { root.set(${extension}, { text: 'operator' }); root.find(':absent')?.deployment(() => { throw 1; }); }`,
  });
  expect(box.read('local/extra')).toBe('operator');
});

test('change deployed content through each kind of filter, and one of your own', async () => {
  const box = await deployedShop({
    fields: inBlock(`
      d.filters.overrideProperties('log', { include: 'webadapter/webadapter.properties', properties: { 'errorlog.level': 'INFO' } });
      d.filters.xmlContent('source', { dir: d.target.shareDirectory, include: 'system/config/cluster/configuration.xml',
        withXml: (xml) => xml.get("//set[@scope='domain'][last()]").insertAfter('<set fileName="/etc/shop.properties"/>') });
      d.filters.replacePlaceholders('home', { include: 'bin/*.sh', placeholders: { 'IS.HOME': d.target.localDirectory } });
      d.filters.add('debug', { include: 'bin/tomcat.sh', filter: ish.openDebugPortFilter({ debugPort: 7777 }) });
      const httpd = { include: 'httpd/conf/httpd.conf' };
      d.filters.editLines('admin', { ...httpd, action: (line) => (line.startsWith('ServerAdmin') ? 'ServerAdmin ops' : line) });
      d.filters.fullContent('include', { ...httpd, action: (text) => text + 'Include mine.conf' });
      d.filters.add('own', { ...httpd, filter: textFilter((text) => text.replaceAll('daemon', 'www')) });`),
  });
  expect(box.properties('local/webadapter/webadapter.properties')['errorlog.level']).toBe('INFO');
  expect(box.read(`${cluster}/configuration.xml`)).toContain('\n    <set fileName="/etc/shop.properties"/>\n  </sets>');
  expect(box.read('local/bin/tomcat.sh')).toBe(
    `# home ${box.path('local')}\nOPTS="-Xdebug -Xrunjdwp:address=7777,server=y"\n`,
  );
  expect(box.read('local/httpd/conf/httpd.conf')).toMatch(
    /ServerAdmin ops\nUser www\nGroup www\n.*\nInclude mine.conf$/,
  );
});

test('deploy custom files from an artifact, renamed; create a directory and a link', async () => {
  const body = `project.deployment((d) => {
    d.files.add('initd', { from: project.artifacts({ type: 'foo', extract: true }), include: 'eserverx*', into: 'etc/init.d',
      rename: (name) => name.replace('eserverx', 'eserver' + d.target.instanceId) });
    if (d.target.includeLocal) d.directories.add('localLog', { path: 'log' });
    d.links.add('current', { path: 'etc/log', target: '../log' });
  });`;
  const files = withComponent([withScript(body), { type: 'foo', files: { 'eserverx-httpd': 'start', other: '' } }]);
  const box = await deployedShop({ hostType: 'appserver', files });
  expect(box.tree('local/etc')).toEqual({ 'init.d/eserver1-httpd': 'start', log: '-> ../log' });
  expect(box.tree('local')['log/']).toBe('');
});

test.each([
  ['linux.sles.x86_64', 'eserver1-httpd'],
  ['win.x86_64', 'Web Adapter 1'],
])('create a service on %s', async (platform, serviceName) => {
  const fields = inBlock(`
    d.files.add('initd', { content: { 'etc/init.d/httpd': '#!/bin/sh' } });
    d.services.initd('linux', { serviceName: 'eserver' + d.target.instanceId + '-httpd', script: 'etc/init.d/httpd', runLevels: [3, 5] });
    d.services.windows('windows', { serviceName: 'Web Adapter 1', command: [d.target.local('httpd/bin/httpd.exe'), '-k', 'runservice'] });`);
  const box = shop({ hostType: 'webserver', target: `platform: '${platform}'`, fields });
  await box.deploy();
  expect(Object.values(box.tree('postinstall')).join('')).toContain(serviceName);
});

test('deploy an additional web app into the marked Tomcat instances', async () => {
  const war = zipBytes({ 'index.html': 'war' });
  const body = 'project.apply(ish.webappDeploymentPlugin((server) => server.ext.myExt));';
  const instances = {
    appserver0: { webapps: { tools: 'tools-1.0.war' } },
    extra: { port: 1, securePort: 2, shutdownPort: 3, ext: { myExt: { foo: 'bar' } } },
  };
  const box = await deployedShop({
    hostType: 'appserver',
    files: {
      'tools-1.0.war': war,
      ...withComponent([withScript(body), { type: 'webapp', files: { 'webapps/my/index.html': 'mine' } }]),
    },
    options: { appserver: oneAppserver, tomcat: { instances } },
  });
  expect(box.tree('local/engine/tomcat/servers/extra/webapps')).toEqual({ 'my/index.html': 'mine' });
  expect(box.tree('local/engine/tomcat/servers/appserver0/webapps')).toEqual({ 'tools.war': war.toString() });
  expect(box.exists('local/config/extra.properties')).toBe(false);
});

test("replace another component's file", async () => {
  const own =
    "root.deployment((d) => d.files.add('tnsNamesOra', { from: './tnsnames.ora', into: d.target.share('system/config/oracle') }));";
  const box = shop({ hostType: 'share', files: { 'tnsnames.ora': 'mine' }, fields: `configure(root) { ${own} }` });
  expect(await box.refusal()).toEqual([expect.stringMatching(/:deployTnsNamesOraFiles.*:core:deployShareFiles/)]);
  const exclude =
    "root.find(':core').deployment((d) => d.files.get('share').exclude('system/config/oracle/tnsnames.ora'));";
  box.configure({ fields: `configure(root) { ${own} ${exclude} }` });
  await box.deploy();
  expect(box.read('share/system/config/oracle/tnsnames.ora')).toBe('mine');
});

test('keep local modifications', async () => {
  const handler = "d.modification.backup('properties', { include: 'intershop.properties', priority: 'myProject' })";
  const box = await deployedShop({
    fields: `defaultModificationHandler: 'abort', modificationPriorities: ['default', 'intershop', 'myProject'], ${inBlock(handler)}`,
  });
  box.write({ 'local/intershop.properties': 'edited' });
  await box.deploy();
  expect(box.read('local/intershop.properties-backup')).toBe('edited');
  box.write({ [`${cluster}/cache.properties`]: 'edited' });
  expect(await box.refusal()).toEqual(containing('cache.properties was edited'));
});

describe('Eureka and microservices', () => {
  const url = 'http://discovery:8761/eureka/';
  const names = {
    'intershop.naming.service.RecurringOrder': 'orders',
    'intershop.naming.service.Scheduling': 'scheduling',
  };
  const options = {
    eureka: {
      serverHostName: 'discovery',
      serverPort: '8761',
      serverUrlPath: 'eureka/',
      serverEnvironment: 'LIVE',
      serviceUrls: { default: url },
    },
    appserver: { serviceAppName: 'icm' },
    solr: { serviceAppName: 'search' },
    microservices: {
      port: '8090',
      name: 'orders',
      instanceId: 'orders-1',
      configProperties: { ...names, 'javax.persistence.jdbc.password': 'S3cr3t-pass' },
    },
  };
  const client = { 'eureka.serviceUrl.default': url };

  test('deploy a local Eureka server', async () => {
    const box = await deployedShop({ hostType: 'discoveryserver', options });
    expect(box.properties('local/discoveryserver/config/application.properties')).toEqual({
      'server.port': '8761',
      'eureka.instance.hostname': 'discovery',
      'eureka.client.serviceUrl.defaultZone': url,
      'eureka.environment': 'LIVE',
    });
  });

  test.each([
    [
      'share',
      `${cluster}/eureka-client.properties`,
      { 'eureka.name': 'icm', 'intershop.naming.service.Solr': 'search' },
    ],
    ['solr', 'local/solr/eureka-client.properties', { 'eureka.name': 'search' }],
    ['webserver', 'local/webadapter/eureka-client.properties', { 'intershop.naming.service.AppServer': 'icm' }],
  ])('register %s at Eureka', async (hostType, file, own) => {
    const box = await deployedShop({ hostType, options });
    expect(box.properties(file)).toEqual({ ...client, ...own });
    expect(JSON.stringify([box.tree('share'), box.tree('local')])).not.toContain('S3cr3t');
    if (hostType === 'share') expect(box.properties(`${cluster}/appserver.properties`)).toMatchObject(names);
  });

  test('deploy microservices', async () => {
    const box = await deployedShop({ hostType: 'microservices', options });
    expect(box.properties('local/microservices/config/environment.properties')).toEqual({
      'eureka.name': 'orders',
      'eureka.port': '8090',
      'eureka.instanceId': 'orders-1',
      ...options.microservices.configProperties,
    });
    expect(box.tree('local/microservices/config', { modes: true })['environment.properties']).toMatch(/^0?600 /);
    expect(box.properties('local/microservices/config/eureka-client.properties')).toMatchObject(client);
  });
});
