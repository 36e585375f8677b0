import type { Plugin, Project } from 'stowline';
import { clusterMessengers, type MulticastSettings, multicast, multicastChannels } from '../extensions/messaging';
import { given, rootPlugin } from '../support/root-plugin';
import { bindInterfaces, writeMessengers } from '../support/write-messengers';

function configureMulticast(root: Project): void {
  root.deployment((d) => {
    const settings = multicastChannels(root.get(multicast));
    writeMessengers(root, d, clusterMessengers(settings), ({ address, port }) => ({
      messengerClass: 'com.intershop.beehive.messaging.internal.multicast.MulticastMessenger',
      multicastAddress: address,
      multicastPort: port,
    }));
    bindInterfaces(root, d, settings, { kind: 'Multicast', key: 'multicastInterface' });
  });
}

/** Writes the channels' addresses on the share, and their network interfaces for each appserver host. */
export function multicastDeploymentPlugin(settings?: MulticastSettings): Plugin {
  return rootPlugin('multicast', configureMulticast, given(multicast, settings));
}
