import type { Plugin, Project } from 'stowline';
import { type AwsMessenger, aws, type MessagingSettings, messengersOf } from '../extensions/messaging';
import { given, rootPlugin } from '../support/root-plugin';
import { writeMessengers } from '../support/write-messengers';

function configureAws(root: Project): void {
  root.deployment((d) =>
    writeMessengers(root, d, messengersOf(root.get(aws)), (messenger) => ({
      messengerClass: 'com.intershop.beehive.messaging.internal.aws.AwsMessenger',
      awsTopicName: messenger.topicName,
      awsRegion: messenger.region,
      awsCredentialsProviderClassName: messenger.credentialsProviderClassName,
    })),
  );
}

/** Sends the channels' messages through Amazon's topics. */
export function awsDeploymentPlugin(settings?: MessagingSettings<AwsMessenger>): Plugin {
  return rootPlugin('aws', configureAws, given(aws, settings));
}
