import { containing, instance, oneAppserver, oracle, shop } from './shop';

const incomplete = {
  database: { host: 'db' },
  license: {},
  appserver: { instances: { appserver0: { tomcatHttpPort: 1 } } },
  webadapter: { useSSLBox: true },
  multicast: { cache: { port: 1 } },
  aws: { orm: {} },
  solr: { clusterIndexPrefix: 'a' },
  staging: { systemType: 'editing' },
  eureka: {},
  microservices: { name: 'm' },
};
const inZero = (...keys) => keys.map((key) => `appserver.instances.appserver0.${key}`).join(', ');

test.each([
  [
    'share',
    [
      'licenseFile',
      'port, serviceName (or sid), tnsAlias, user, password',
      'cache.address',
      'orm.topicName, orm.region',
      'hostname',
      'zooKeeperHostList',
      'replicationClustersFile',
      'serviceUrls.default, appserver.serviceAppName',
    ],
  ],
  [
    'appserver',
    [`tomcat.nodemanagerJmxPort, ${inZero('tomcatShutdownPort', 'tomcatHttpsPort', 'appserverPort')}`, 'hostname'],
  ],
  [
    'webserver',
    ['sharedMemoryKey, configurationServices, sslBoxSecuredPort', 'serviceUrls.default, appserver.serviceAppName'],
  ],
  ['discoveryserver', ['serverHostName, serverPort, serverUrlPath']],
  ['microservices', ['serviceUrls.default, appserver.serviceAppName', 'port, instanceId']],
])('%s is told all that it lacks, and nothing that others need', async (hostType, missing) => {
  const messages = await shop({ hostType, options: incomplete }).refusal();
  expect(messages).toEqual(containing(...missing.map((keys) => `host type '${hostType}' also needs ${keys}.`)));
});

test('clashing ports are named with their users', async () => {
  const options = {
    appserver: { ...oneAppserver, instances: { appserver0: instance(10050), appserver1: instance(10053) } },
    webadapter: { sharedMemoryKey: '0x2001', port: '10050' },
    multicast: { all: { address: '239.0.0.1', port: 5 }, orm: {}, tcm: {} },
  };
  expect(await shop({ options }).refusal()).toEqual(
    containing(
      'port 10050 is taken by the node manager and by webadapter.port.',
      'port 10054 is taken by the servlet engine of appserver0 and by the shutdown port of appserver1.',
      'the channels orm and tcm both use 239.0.0.1, port 5.',
    ),
  );
});

test.each([
  [{ databse: {} }, "Did you mean 'database'?"],
  [{ database: { hots: 'db' } }, "Did you mean 'host'?"],
  [{ database: 'db' }, "The settings of 'database' are not an object"],
  [{ appserver: { instances: ['a'] }, webadapter: {} }, "'instances' must be an object"],
])('%j', async (options, message) => {
  expect((await shop({ options }).refusal()).join('\n')).toContain(message);
});

test('malformed values are reported together', async () => {
  const options = {
    database: { ...oracle, host: 'db)(HOST=other', port: 70000 },
    appserver: { instances: { appserver0: { tomcatHttpPrt: 1 }, '../x': {}, a: null } },
    tomcat: { instances: { t: { jvmArgs: { additionalJvmArgs: ['a\nb'] }, webapps: { b: 5 } } } },
    webadapter: { hostname: 'www\nInclude other' },
    staging: { systemType: 'Live' },
    eureka: { serviceUrls: { default: 'http://e/eureka' } },
    developer: { sourceCartridges: 'a b' },
  };
  const messages = containing(
    "'host' must be a host name",
    "'port' must be a port",
    "Did you mean 'tomcatHttpPort'?",
    "'instances.../x' must be a name",
    "'instances.a' must be an object",
    'must be one line',
    "'instances.t.webapps.b' must be a text",
    "'hostname' must be a host name",
    'one of editing, live, none',
    "ends in '/'",
    "'sourceCartridges' must be a list",
  );
  expect(await shop({ options }).refusal()).toEqual(expect.arrayContaining(messages));
});

test('so are values that cannot work', async () => {
  const options = {
    license: { licenseFile: 'none.xml' },
    tomcat: { instances: { appserver0: { jvmArgs: { minHeapSize: 2, maxHeapSize: 1 } } } },
    appserver: { ...oneAppserver, configPath: '${IS_HOM}/c' },
    database: { ...oracle, oracleClientDir: 'none' },
  };
  expect(await shop({ options }).refusal()).toEqual(
    containing('none.xml, which is no file', "is above its 'maxHeapSize'", 'holds ${IS_HOM}', 'which is no directory'),
  );
});
