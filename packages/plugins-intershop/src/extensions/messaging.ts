import type { Extension, Project } from 'stowline';
import { type Checks, count, flag, group, hostName, port, text } from '../support/checks';
import { defineSettings, lacking, type Port } from '../support/define-settings';
import { appserver } from './appserver';
import { runs } from './layout';

export const channels = ['appserver', 'cache', 'orm', 'tcm'] as const;
export type Channel = (typeof channels)[number];

/** A messenger for each channel that is to use it. `all` holds what they have in common. */
export type MessagingSettings<Messenger> = {
  readonly [Name in 'all' | 'appserver' | 'cache' | 'orm' | 'tcm']?: Messenger;
};

export interface MulticastMessenger {
  readonly address?: string;
  readonly port?: Port;
  /** This host's own; without it, all interfaces. */
  readonly networkInterface?: string;
}

export interface AwsMessenger {
  readonly topicName?: string;
  readonly region?: string;
  readonly credentialsProviderClassName?: string;
}

export interface JGroupsMessenger {
  readonly channelName?: string;
  readonly protocolStackConfigFile?: string;
  /** In milliseconds. */
  readonly requestTimeout?: number;
  readonly acknowledge?: boolean;
  readonly syncAcknowledge?: boolean;
  readonly messengerClass?: string;
}

/** The channels that a block names, each with the common values. A block that names none covers all four. */
export function messengersOf<Messenger>(settings: MessagingSettings<Messenger>): [Channel, Messenger][] {
  const named = channels.filter((channel) => settings[channel] !== undefined);
  return (named.length === 0 && settings.all ? channels : named).map((channel) => [
    channel,
    { ...settings.all, ...settings[channel] } as Messenger,
  ]);
}

/** The multicast channels that have cluster-wide settings. `all: { networkInterface }` alone is for the hosts. */
export function clusterMulticast(settings: MessagingSettings<MulticastMessenger>): [Channel, MulticastMessenger][] {
  return messengersOf(settings).filter(([channel, { address, port }]) => settings[channel] || address || port);
}

export function networkInterfaceOf(
  settings: MessagingSettings<MulticastMessenger>,
  channel: Channel,
): string | undefined {
  return settings[channel]?.networkInterface ?? settings.all?.networkInterface;
}

function channelChecks<Messenger>(checks: Checks<Messenger>): Checks<MessagingSettings<Messenger>> {
  const check = group(checks);
  return { all: check, appserver: check, cache: check, orm: check, tcm: check };
}

function missingOnShare<Messenger>(
  messengers: [Channel, Messenger][],
  keys: (keyof Messenger & string)[],
  { target }: Project,
): string[] {
  return target.includeShare ? messengers.flatMap(([channel, values]) => lacking(values, keys, `${channel}.`)) : [];
}

export const multicast: Extension<MessagingSettings<MulticastMessenger>> = defineSettings({
  name: 'multicast',
  checks: channelChecks<MulticastMessenger>({ address: hostName, port, networkInterface: hostName }),
  missing(settings: MessagingSettings<MulticastMessenger>, project): string[] {
    const missing = missingOnShare(clusterMulticast(settings), ['address', 'port'], project);
    // This host's own tcm.properties lies in a folder named for the host and the installation.
    if (!runs(project, 'appserver') || !networkInterfaceOf(settings, 'tcm')) return missing;
    return [
      ...missing,
      ...lacking(project.get(appserver), ['hostname'], 'appserver.'),
      ...lacking(project.target, ['instanceId'], 'target.'),
    ];
  },
  faults(settings): string[] {
    const complete = messengersOf(settings).filter(([, { address, port }]) => address && port);
    return complete.flatMap(([channel, { address, port }]) => {
      const [first] = complete.find(([, other]) => other.address === address && `${other.port}` === `${port}`) ?? [];
      return first === channel ? [] : [`the channels ${first} and ${channel} both use ${address}, port ${port}.`];
    });
  },
});

export const aws: Extension<MessagingSettings<AwsMessenger>> = defineSettings<MessagingSettings<AwsMessenger>>({
  name: 'aws',
  checks: channelChecks<AwsMessenger>({ topicName: text, region: text, credentialsProviderClassName: text }),
  missing: (settings, project) => missingOnShare(messengersOf(settings), ['topicName', 'region'], project),
});

export const jgroups: Extension<MessagingSettings<JGroupsMessenger>> = defineSettings<
  MessagingSettings<JGroupsMessenger>
>({
  name: 'jgroups',
  checks: channelChecks<JGroupsMessenger>({
    channelName: text,
    protocolStackConfigFile: text,
    requestTimeout: count,
    acknowledge: flag,
    syncAcknowledge: flag,
    messengerClass: text,
  }),
  missing: (settings, project) =>
    missingOnShare(messengersOf(settings), ['channelName', 'protocolStackConfigFile'], project),
});
