import {
  assembly,
  cluster,
  deployedShop,
  instance,
  members,
  oneAppserver,
  oracle,
  script,
  shipped,
  shop,
} from './shop';

const servers = 'local/engine/tomcat/servers';
const nodeManager = 'local/engine/nodemanager/config/nodemanager.properties';

describe('database', () => {
  test('Oracle by service name: other keys and entries stay, and the password shows nowhere', async () => {
    const password = 'pa\\ss wörd€';
    const box = shop({ hostType: 'share', options: { database: { ...oracle, password } } });
    const shown = await box.run(['plan', '--diff', '-v']);
    expect(shown.stdout).toContain('tnsnames.ora');
    expect(shown.stdout + shown.stderr).not.toContain('ss w');
    await box.deploy();
    expect(box.properties(`${cluster}/orm.properties`)).toEqual({
      'intershop.databaseType': 'oracle',
      'intershop.jdbc.url': 'jdbc:oracle:thin:@//db:1521/ORCL',
      'intershop.jdbc.poolSize': '20',
      'intershop.jdbc.user': 'shop',
      'intershop.jdbc.password': password,
      'intershop.jdbc.password.encrypted': 'false',
      'intershop.jdbc.portNumber': '1521',
      'intershop.jdbc.databaseName': 'ORCL',
      'intershop.jdbc.serverName': 'ISSERVER.world',
    });
    expect(box.tree(cluster, { modes: true })['orm.properties']).toMatch(/^0?600 # The database\n/);
    expect(box.read('share/system/config/oracle/tnsnames.ora').replace(/\n +/g, '')).toBe(
      `${shipped['system/config/oracle/tnsnames.ora']}ISSERVER.world =(DESCRIPTION =(ADDRESS = (PROTOCOL = TCP)(HOST = db)(PORT = 1521))(CONNECT_DATA = (SERVICE_NAME = ORCL)))\n`,
    );
    box.configure({ options: { database: { ...oracle, host: 'db2', password: 'tea' } } });
    const { stdout } = await box.run(['plan', '--diff']);
    expect(stdout).toContain('+intershop.jdbc.url=jdbc:oracle:thin:@//db2');
    expect(stdout).not.toMatch(/ss w|=tea/);
    box.configure({ options: { database: { ...oracle, jdbcUrl: 'jdbc:oracle:thin:shop/In-the-URL-1@//db/ORCL' } } });
    expect((await box.deploy('plan', '--diff')).stdout).not.toContain('In-the-URL');
  });

  test.each([
    [{ ...oracle, serviceName: undefined, sid: 'XE' }, 'jdbc:oracle:thin:@db:1521:XE', true],
    [
      { databaseType: 'mssql', host: '::1', port: '1433', databaseName: 'icm' },
      'jdbc:sqlserver://[::1]:1433;databaseName=icm',
      false,
    ],
    [{ databaseType: 'mssql', jdbcUrl: 'jdbc:sqlserver://db;encrypt=true' }, 'jdbc:sqlserver://db;encrypt=true', false],
  ])('%j', async (settings, url, hasTnsEntry) => {
    const box = shop({ hostType: 'share', options: { database: { user: 'u', password: 'p', ...settings } } });
    await box.deploy();
    expect(box.properties(`${cluster}/orm.properties`)['intershop.jdbc.url']).toBe(url);
    expect(box.read('share/system/config/oracle/tnsnames.ora').includes('(SID = XE)')).toBe(hasTnsEntry);
  });

  test('a file that no component ships is made', async () => {
    const files = assembly(members.filter(({ name }) => name !== 'core'));
    const box = await deployedShop({ hostType: 'share', files, options: { database: oracle } });
    expect(box.properties(`${cluster}/orm.properties`)['intershop.jdbc.user']).toBe('shop');
  });
});

test('appservers get Tomcat instances, properties and the node manager, and a dropped one goes', async () => {
  const instances = { appserver0: instance(10050), appserver1: instance(10060, { serverGroups: ['WFS', 'BOS'] }) };
  const jvmArgs = { minHeapSize: 512, maxHeapSize: 2048, additionalJvmArgs: ['-Da=b', '-Dname=my shop'] };
  const box = await deployedShop({
    hostType: 'appserver',
    files: { 'client/': '' },
    options: {
      appserver: { ...oneAppserver, instances },
      tomcat: { instances: { appserver1: { jvmArgs } } },
      database: { oracleClientDir: 'client' },
    },
  });
  expect(
    box
      .read(`${servers}/appserver1/conf/server.xml`)
      .match(/\w*port="\d+"/gi)
      .join(' '),
  ).toBe('port="10061" port="8009" redirectPort="10063" port="10063" port="10062" redirectPort="10063"');
  expect(box.read(`${servers}/appserver0/conf/web.xml`)).toBe('<web-app/>');
  expect(box.read(`${servers}/_default_/conf/server.xml`)).toContain('"8005"');
  expect([0, 1].map((n) => Object.values(box.properties(`local/config/appserver${n}.properties`)))).toEqual([
    ['10054', 'WFS,BOS,JOB'],
    ['10064', 'WFS,BOS'],
  ]);
  const command = box.path('local/bin/tomcat.sh');
  expect(box.properties(nodeManager)).toEqual({
    'network.interface': '127.0.0.1',
    'network.port': '10050',
    'process.list': 'appserver0,appserver1',
    'process.appserver0.command': `${command} appserver0`,
    'process.appserver0.autostart': 'true',
    'process.appserver1.command': `${command} appserver1 -Xms512m -Xmx2048m -Da=b "-Dname=my shop"`,
    'process.appserver1.autostart': 'true',
  });
  expect(box.properties('local/intershop.properties').ORACLE_HOME).toBe(box.path('client'));

  box.configure({ options: { appserver: oneAppserver } });
  await box.deploy();
  expect([`${servers}/appserver1`, 'local/config/appserver1.properties'].filter(box.exists)).toEqual([]);
});

test('a replaced template reaches the instances, and a missing one is pointed out', async () => {
  const box = await deployedShop({
    hostType: 'appserver',
    options: { appserver: oneAppserver },
    fields: `configure: (root) => root.deployment((d) => d.files.add('fix', {
      content: { 'web.xml': 'fixed' }, into: 'engine/tomcat/servers/_default_/conf', replaces: true }))`,
  });
  expect(box.read(`${servers}/appserver0/conf/web.xml`)).toBe('fixed');
  box.write(assembly(members.filter(({ name }) => name !== '3rd_tomcat')));
  expect((await box.run(['plan'])).stderr).toContain('appserver0 has none to start from');
});

test('configPath moves the properties, and configuration.xml says where to', async () => {
  const configPath = '${IS_SHARE}/system/config/servers/${IS_NET_ADDRESS}/${IS_INSTALLATION}';
  const box = await deployedShop({ options: { appserver: { ...oneAppserver, configPath } } });
  expect(Object.keys(box.tree('share/system/config/servers'))).toEqual(['app1/ES1/appserver0.properties']);
  expect(box.read(`${cluster}/configuration.xml`)).toBe(
    shipped['system/config/cluster/configuration.xml'].replace('${IS_HOME}/config', configPath),
  );
});

test('a host type of your own runs appservers once layout says so', async () => {
  const box = shop({ hostType: 'backoffice', options: { appserver: oneAppserver } });
  expect((await box.run(['deploy'])).stderr).toContain('add it to layout.appserverHosts');
  box.configure({ options: { appserver: oneAppserver, layout: { appserverHosts: ['backoffice'] } } });
  await box.deploy();
  expect(box.properties(nodeManager)['process.list']).toBe('appserver0');
});

describe('Web Adapter', () => {
  const webadapter = { sharedMemoryKey: '0x2001', hostname: 'www.example.com', port: 8080, securePort: 8443 };

  test('a single host finds its own appservers and their groups', async () => {
    const instances = {
      appserver0: instance(10050, { serverGroups: ['WFS'] }),
      appserver1: instance(10060, { serverGroups: ['JOB'] }),
    };
    const box = await deployedShop({
      fields: "userGroup: 'shop'",
      options: { webadapter, appserver: { nodemanagerJmxPort: 10050, instances } },
    });
    expect(box.properties('local/webadapter/webadapter.properties')).toEqual({
      'cs.url.0': 'http://localhost:10054/servlet/ConfigurationServlet',
      'cs.url.1': 'http://localhost:10064/servlet/ConfigurationServlet',
      'errorlog.level': 'WARN',
      'shm.key': '0x2001',
    });
    expect(box.properties(`${cluster}/webadapter.properties`)).toEqual({
      'server.groups': 'WFS,JOB',
      'shm.key': '0x2001',
    });
    expect(box.properties(`${cluster}/appserver.properties`)).toEqual({
      'intershop.WebServerURL': 'http://www.example.com:8080',
      'intershop.WebServerSecureURL': 'https://www.example.com:8443',
    });
    expect(box.read('local/httpd/conf/httpd.conf')).toMatch(
      /^Listen 127.0.0.1:8080\nServerName www.example.com:8080\n.*\nUser (?!daemon).*\nGroup shop\n/,
    );
    expect(box.read('local/httpd/conf/extra/httpd-ssl.conf')).toBe(
      'Listen 8443\n<VirtualHost _default_:8443>\n  ServerName www.example.com:8443\n</VirtualHost>\n',
    );
  });

  test('a share needs only the public address, and a load balancer may stand in front', async () => {
    const box = await deployedShop({
      hostType: 'share',
      options: { webadapter: { hostname: 'www' }, appserver: { webserverHost: 'lb', webserverPort: 81 } },
    });
    expect(Object.values(box.properties(`${cluster}/appserver.properties`))).toEqual([
      'http://lb:81',
      'https://lb:443',
    ]);
    expect(box.properties(`${cluster}/webadapter.properties`)).toEqual({ 'server.groups': 'WFS,BOS,JOB' });
  });

  test('an SSL box takes over TLS', async () => {
    const options = {
      webadapter: { ...webadapter, configurationServices: ['app1:10054'], useSSLBox: true, sslBoxSecuredPort: 8081 },
    };
    const box = await deployedShop({ hostType: 'webserver', options });
    expect(box.properties('local/webadapter/webadapter.properties')).toMatchObject({
      'sslbox.webserver.port': '8081',
      'sslbox.public.port': '8443',
    });
    expect(box.read('local/httpd/conf/httpd.conf')).toMatch(
      /\n# Include conf\/extra\/httpd-ssl.conf\nInclude conf\/extra\/httpd-sslbox.conf\n$/,
    );
    expect(box.read('local/httpd/conf/extra/httpd-sslbox.conf')).toContain('\nListen 8081\n');
  });
});

describe('Solr', () => {
  const search = 'share/system/config/cartridges/ac_search_solr.properties';
  const tomcat = {
    nodemanagerJmxPort: 10050,
    instances: { solr0: { port: 8983, securePort: 8984, shutdownPort: 8985, solr: true } },
  };

  test('a cluster, and then SolrCloud', async () => {
    const solr = { server: 'http://lb:80', clusterNodes: ['http://a:1', 'http://b:2'], contextPath: '/solr' };
    const box = await deployedShop({ hostType: 'share', options: { solr } });
    expect(box.properties(search)).toEqual({
      'solr.SolrServerURL': 'http://lb:80',
      'solr.SolrClusterNodeURLs': 'http://a:1;http://b:2',
      'solr.SolrServerContextPath': '/solr',
      'solr.dbinit.createIndexes': 'false',
    });
    box.configure({ options: { solr: { zooKeeperHostList: 'zk:2181/solr', clusterIndexPrefix: 'shop' } } });
    await box.deploy();
    expect(box.exists(search)).toBe(false);
    expect(box.properties(`${cluster}/appserver.properties`)).toMatchObject({
      'solr.zooKeeperHostList': 'zk:2181/solr',
      'solr.clusterIndexPrefix': 'shop',
    });
  });

  test('a Solr host runs only the marked instances, and a single host finds its own', async () => {
    const options = { tomcat, appserver: { instances: oneAppserver.instances } };
    expect((await deployedShop({ hostType: 'solr', options })).properties(nodeManager)['process.list']).toBe('solr0');
    expect((await deployedShop({ options })).properties(search)['solr.SolrServerURL']).toBe('http://localhost:8983');
  });
});

test("the operator's settings win over the assembly's, and components read them", async () => {
  const content = script(`project.set(ish.database, { host: 'assembly', user: 'assembly' });
    project.deployment((d) => d.files.add('seen', { content: { seen: project.find(':core').get(ish.database).host } }));`);
  const box = await deployedShop({
    files: assembly(members, { artifacts: [{ type: 'deploy-ts', ext: 'ts', content }] }),
    options: { database: { ...oracle, user: undefined } },
  });
  expect(box.properties(`${cluster}/orm.properties`)).toMatchObject({
    'intershop.jdbc.url': 'jdbc:oracle:thin:@//db:1521/ORCL',
    'intershop.jdbc.user': 'assembly',
  });
  expect(box.read('local/seen')).toBe('db');
});
