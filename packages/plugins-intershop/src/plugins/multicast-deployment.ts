import type { Deployment, Plugin, Project } from 'stowline';
import { appserver, instancePropertiesFile } from '../extensions/appserver';
import { runs } from '../extensions/layout';
import {
  type Channel,
  clusterMulticast,
  type MessagingSettings,
  type MulticastMessenger,
  multicast,
  networkInterfaceOf,
} from '../extensions/messaging';
import { tomcatServers } from '../extensions/tomcat';
import { type Properties, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { channelPrefixes, writeMessengers } from '../support/write-messengers';

function bindInterfaces(root: Project, d: Deployment): void {
  const settings = root.get(multicast);
  const interfaces = (...channels: Channel[]): Properties =>
    Object.fromEntries(
      channels.map((channel) => [
        `${channelPrefixes[channel]}.multicastInterface`,
        networkInterfaceOf(settings, channel),
      ]),
    );
  for (const { name } of tomcatServers(root).filter((server) => server.appserver)) {
    setProperties(d, `${name}Multicast`, instancePropertiesFile(root, name), interfaces('appserver', 'cache', 'orm'));
  }
  const { hostname = '' } = root.get(appserver);
  const file = d.target.share('system/tcm/config/local', hostname, d.target.instanceId ?? '', 'tcm.properties');
  setProperties(d, 'tcmMulticast', file, interfaces('tcm'));
}

function configureMulticast(root: Project): void {
  root.deployment((d) => {
    writeMessengers(root, d, clusterMulticast(root.get(multicast)), ({ address, port }) => ({
      messengerClass: 'com.intershop.beehive.messaging.internal.multicast.MulticastMessenger',
      multicastAddress: address,
      multicastPort: port,
    }));
    if (runs(root, 'appserver')) bindInterfaces(root, d);
  });
}

/** Writes the channels' addresses on the share, and their network interfaces for each appserver host. */
export function multicastDeploymentPlugin(settings?: MessagingSettings<MulticastMessenger>): Plugin {
  return rootPlugin('multicast', configureMulticast, given(multicast, settings));
}
