import type { Plugin, Project } from 'stowline';
import { type JGroupsMessenger, jgroups, type MessagingSettings, messengersOf } from '../extensions/messaging';
import { given, rootPlugin } from '../support/root-plugin';
import { writeMessengers } from '../support/write-messengers';

/** Intershop does not publish the class, so this one follows the names of the other two. */
const assumedClass = 'com.intershop.beehive.messaging.internal.jgroups.JGroupsMessenger';

function configureJGroups(root: Project): void {
  root.deployment((d) =>
    writeMessengers(root, d, messengersOf(root.get(jgroups)), (messenger) => ({
      messengerClass: messenger.messengerClass ?? assumedClass,
      jgroupsChannelName: messenger.channelName,
      jgroupsProtocolStackConfigFile: messenger.protocolStackConfigFile,
      jgroupsRequestTimeout: messenger.requestTimeout,
      jgroupsAcknowledge: messenger.acknowledge,
      jgroupsSyncAcknowledge: messenger.syncAcknowledge,
    })),
  );
}

/** Sends the channels' messages through JGroups. */
export function jgroupsDeploymentPlugin(settings?: MessagingSettings<JGroupsMessenger>): Plugin {
  return rootPlugin('jgroups', configureJGroups, given(jgroups, settings));
}
