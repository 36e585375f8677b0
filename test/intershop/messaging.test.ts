import { cluster, containing, deployedShop, oneAppserver } from './shop';

describe('messaging', () => {
  test('multicast: addresses go to the share, and interfaces to the host', async () => {
    const multicast = {
      all: { address: '239.1.2.3', networkInterface: '10.0.0.5' },
      ...{
        appserver: { port: 1 },
        cache: { port: 2 },
        orm: { port: 3, networkInterface: '10.0.0.6' },
        tcm: { port: 4 },
      },
    };
    const options = { multicast, appserver: oneAppserver };
    const share = await deployedShop({ hostType: 'share', options });
    for (const [file, prefix, port] of [
      [`${cluster}/appserver.properties`, 'intershop.event', '1'],
      [`${cluster}/cache.properties`, 'intershop.cacheengine.wrapped', '2'],
      [`${cluster}/orm.properties`, 'intershop.cacheSync', '3'],
      ['share/system/tcm/config/tcm.properties', 'intershop.tcm.event', '4'],
    ]) {
      expect(share.properties(file)).toMatchObject({
        [`${prefix}.messengerClass`]: 'com.intershop.beehive.messaging.internal.multicast.MulticastMessenger',
        [`${prefix}.multicastAddress`]: '239.1.2.3',
        [`${prefix}.multicastPort`]: port,
      });
      expect(share.read(file)).not.toContain('Interface');
    }
    const host = await deployedShop({ hostType: 'appserver', options });
    expect(host.tree('share')).toEqual({
      'system/tcm/config/local/app1/1/tcm.properties': 'intershop.tcm.event.multicastInterface=10.0.0.5\n',
    });
    expect(host.properties('local/config/appserver0.properties')).toMatchObject({
      'intershop.event.multicastInterface': '10.0.0.5',
      'intershop.cacheSync.multicastInterface': '10.0.0.6',
    });
  });

  test('AWS and JGroups can each take some channels, but not the same one', async () => {
    const aws = {
      all: { region: 'eu-west-1', credentialsProviderClassName: 'my.Provider' },
      cache: { topicName: 'cache' },
    };
    const channel = { channelName: 'tcm', protocolStackConfigFile: 'tcp.xml', requestTimeout: 500, acknowledge: false };
    const box = await deployedShop({ hostType: 'share', options: { aws, jgroups: { tcm: channel } } });
    expect(box.read(`${cluster}/cache.properties`).replaceAll('intershop.cacheengine.wrapped.', '')).toBe(
      'cache.size=5\nmessengerClass=com.intershop.beehive.messaging.internal.aws.AwsMessenger\nawsTopicName=cache\nawsRegion=eu-west-1\nawsCredentialsProviderClassName=my.Provider\n',
    );
    expect(box.read('share/system/tcm/config/tcm.properties').replaceAll('intershop.tcm.event.', '')).toMatch(
      /JGroupsMessenger\njgroupsChannelName=tcm\njgroupsProtocolStackConfigFile=tcp.xml\njgroupsRequestTimeout=500\njgroupsAcknowledge=false\n$/,
    );
    box.configure({ options: { aws, jgroups: { cache: channel } } });
    expect(await box.refusal()).toEqual(containing("'cache' is configured in more than one"));
  });
});
