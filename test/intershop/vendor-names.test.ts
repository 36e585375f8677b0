import { cluster, containing, deployedShop, oneAppserver, oracle, shop } from './shop';

test("the share takes the vendor's names for multicast, JGroups, Solr Cloud and ciphertexts", async () => {
  const password = 'k1@PBEWithHmacSHA512AndAES_256:c2FsdA==|ZGF0YQ==|aXY=';
  const box = await deployedShop({
    hostType: 'share',
    options: {
      database: { ...oracle, password, passwordIsEncrypted: true },
      multicast: {
        appserverMulticastAddress: '239.1.1.1',
        appserverMulticastPort: 1,
        tcmMulticastPort: 2,
        tcm: { address: '239.1.1.2' },
      },
      jgroups: {
        all: { configFileName: 'udp.xml', networkInterface: '10.0.0.5' },
        cache: {},
        orm: { protocolStackConfigFile: 'tcp.xml' },
      },
      solr: { contextPath: '/solr' },
      solrcloud: { zooKeeperHostList: 'zk:9983', clusterIndexPrefix: 'shop' },
    },
  });
  expect(box.properties(`${cluster}/appserver.properties`)).toMatchObject({
    'intershop.event.multicastAddress': '239.1.1.1',
    'intershop.event.multicastPort': '1',
    'solr.zooKeeperHostList': 'zk:9983',
    'solr.clusterIndexPrefix': 'shop',
  });
  expect(box.properties('share/system/tcm/config/tcm.properties')).toMatchObject({
    'intershop.tcm.event.multicastAddress': '239.1.1.2',
    'intershop.tcm.event.multicastPort': '2',
  });
  expect(box.read(`${cluster}/cache.properties`)).toMatch(
    /JGroupsMessenger\n.*jgroupsProtocolStackConfigFile=udp.xml\n$/,
  );
  expect(box.properties(`${cluster}/orm.properties`)).toMatchObject({
    'intershop.cacheSync.jgroupsProtocolStackConfigFile': 'tcp.xml',
    'intershop.jdbc.password': password,
    'intershop.jdbc.password.encrypted': 'true',
  });
});

test('a host binds its interfaces, and takes no dump under deployDump: false', async () => {
  const box = await deployedShop({
    options: {
      appserver: oneAppserver,
      database: { deployDump: false },
      jgroups: { all: { networkInterface: '10.0.0.5' } },
      multicast: { cacheMulticastAddress: '239.1.1.1', cacheMulticastPort: 1, cacheMulticastInterface: '10.0.0.6' },
    },
  });
  expect(box.properties('local/config/appserver0.properties')).toMatchObject({
    'intershop.event.jgroupsNetworkInterface': '10.0.0.5',
    'intershop.cacheengine.wrapped.multicastInterface': '10.0.0.6',
  });
  expect(box.exists('local/tools/misc/database.dmp')).toBe(false);
  expect(box.properties(`${cluster}/orm.properties`)['intershop.jdbc.url']).toBe('none');
});

test('two names of one setting must agree, and a ciphertext is told from a password', async () => {
  const box = shop({
    hostType: 'share',
    options: {
      database: { ...oracle, password: 'k1@PBEWithMD5AndTripleDES:ZGF0YQ==' },
      multicast: { ormMulticastPort: 1, orm: { address: '239.1.1.1', port: 2 } },
      jgroups: { tcm: { configFileName: 'a.xml', protocolStackConfigFile: 'b.xml' } },
      solrcloud: { zooKeeperHostList: 'zk' },
    },
  });
  expect((await box.refusal()).sort()).toEqual(
    expect.arrayContaining(
      containing(
        'passwordIsEncrypted: true',
        "'ormMulticastPort' and 'orm.port'",
        "'tcm.configFileName' and",
        'clusterIndexPrefix',
      ),
    ),
  );
  box.configure({ options: { database: { ...oracle, password: 'me@home:x1' } } });
  await box.deploy('plan');
});
