import { defineDeployment } from 'stowline';
import { type AppserverInstance, intershop, intershopRepository } from 'stowline/intershop';

function instanceAt(port: number): AppserverInstance {
  return { tomcatShutdownPort: port + 1, tomcatHttpPort: port + 2, tomcatHttpsPort: port + 3, appserverPort: port + 4 };
}

// One config serves every node: each host type takes the settings that concern it.
export default defineDeployment(({ hostType = 'all', properties }) => {
  const basePort = Number(properties.basePort ?? 10050);
  const instances = {
    appserver0: { ...instanceAt(basePort), serverGroups: ['WFS'] },
    appserver1: { ...instanceAt(basePort + 10), serverGroups: ['BOS', 'JOB'] },
  };
  return {
    repositories: [intershopRepository('./repo')],
    assembly: 'com.example:shop:7.10.+',
    hostType,
    environment: 'production',
    target: { shareDirectory: './out/share', localDirectory: `./out/${hostType}`, instanceId: '1' },
    // The nodes share this machine, and each needs a state of its own.
    stateDirectory: `./.deploy/${hostType}`,
    plugins: [
      intershop({
        database: {
          host: 'db.example.com',
          port: 1521,
          serviceName: 'ORCL',
          tnsAlias: 'ISSERVER.world',
          user: 'teashop',
          password: process.env.SHOP_DB_PASSWORD,
        },
        appserver: { hostname: 'localhost', instances },
        tomcat: {
          nodemanagerJmxPort: basePort,
          instances: { appserver0: { jvmArgs: { maxHeapSize: 128, additionalJvmArgs: ['-Dshop.name=Tea shop'] } } },
        },
        webadapter: {
          hostname: 'shop.example.com',
          port: 8080,
          securePort: 8443,
          sharedMemoryKey: '0x2001',
          configurationServices: Object.values(instances).map(({ appserverPort }) => `localhost:${appserverPort}`),
        },
        multicast: {
          all: { address: '239.192.0.1' },
          appserver: { port: 50001 },
          cache: { port: 50002 },
          orm: { port: 50003 },
          tcm: { port: 50004 },
        },
      }),
    ],
  };
});
