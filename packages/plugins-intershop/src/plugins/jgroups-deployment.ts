import type { Plugin, Project } from 'stowline';
import { layout } from '../extensions/layout';
import {
  clusterMessengers,
  type JGroupsMessenger,
  jgroups,
  jgroupsChannels,
  type MessagingSettings,
} from '../extensions/messaging';
import { given, rootPlugin } from '../support/root-plugin';
import { bindInterfaces, writeMessengers } from '../support/write-messengers';

/** Intershop does not publish the class, so this one follows the names of the other two. */
const assumedClass = 'com.intershop.beehive.messaging.internal.jgroups.JGroupsMessenger';

function configureJGroups(root: Project): void {
  root.deployment((d) => {
    const settings = jgroupsChannels(root.get(jgroups));
    writeMessengers(root, d, clusterMessengers(settings), (messenger) => ({
      messengerClass: messenger.messengerClass ?? assumedClass,
      jgroupsChannelName: messenger.channelName,
      jgroupsProtocolStackConfigFile: messenger.configFileName,
      jgroupsRequestTimeout: messenger.requestTimeout,
      jgroupsAcknowledge: messenger.acknowledge,
      jgroupsSyncAcknowledge: messenger.syncAcknowledge,
    }));
    bindInterfaces(root, d, settings, { kind: 'JGroups', key: root.get(layout).jgroupsInterfaceKey });
  });
}

/** Sends the channels' messages through JGroups. */
export function jgroupsDeploymentPlugin(settings?: MessagingSettings<JGroupsMessenger>): Plugin {
  return rootPlugin('jgroups', configureJGroups, given(jgroups, settings));
}
