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
  /** The multicast group, such as `239.192.0.1`. */
  readonly address?: string;
  /** The channel's port. */
  readonly port?: Port;
  /** This host's own; without it, all interfaces. */
  readonly networkInterface?: string;
}

/** With the names of Gradle Tools 1.0, such as `appserverMulticastAddress`. */
export type MulticastSettings = MessagingSettings<MulticastMessenger> & {
  readonly [Name in `${'appserver' | 'cache' | 'orm' | 'tcm'}Multicast${'Address' | 'Interface'}`]?: string;
} & { readonly [Name in `${'appserver' | 'cache' | 'orm' | 'tcm'}MulticastPort`]?: Port };

export interface AwsMessenger {
  /** The topic that carries the channel's events. */
  readonly topicName?: string;
  /** Such as `eu-west-1`. */
  readonly region?: string;
  /** The Java class that supplies the credentials. */
  readonly credentialsProviderClassName?: string;
}

export interface JGroupsMessenger {
  /** Default: the shipped one. */
  readonly channelName?: string;
  /** The protocol stack. */
  readonly configFileName?: string;
  /** Another name for `configFileName`. */
  readonly protocolStackConfigFile?: string;
  /** This host's own. */
  readonly networkInterface?: string;
  /** In milliseconds. */
  readonly requestTimeout?: number;
  /** Whether receivers acknowledge messages. */
  readonly acknowledge?: boolean;
  /** Whether the sender waits for the acknowledgements. */
  readonly syncAcknowledge?: boolean;
  /** The Java class of the messenger, in place of Intershop's `JGroupsMessenger`. */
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

/** The channels that have cluster-wide settings. `all: { networkInterface }` alone is for the hosts. */
export function clusterMessengers<Messenger extends { readonly networkInterface?: string }>(
  settings: MessagingSettings<Messenger>,
): [Channel, Messenger][] {
  return messengersOf(settings).filter(
    ([channel, { networkInterface: _, ...shared }]) => settings[channel] || Object.keys(given(shared)).length > 0,
  );
}

export function networkInterfaceOf(
  settings: MessagingSettings<{ readonly networkInterface?: string }>,
  channel: Channel,
): string | undefined {
  return settings[channel]?.networkInterface ?? settings.all?.networkInterface;
}

function given<Values extends object>(values: Values): Values {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Values;
}

const olderNames = { address: 'Address', port: 'Port', networkInterface: 'Interface' } as const;
const multicastKeys = ['address', 'port', 'networkInterface'] as const;

/** The settings by channel, under whichever name they were given. */
export function multicastChannels(settings: MulticastSettings): MessagingSettings<MulticastMessenger> {
  const entries = channels.map((channel) => {
    const older = given(
      Object.fromEntries(multicastKeys.map((key) => [key, settings[`${channel}Multicast${olderNames[key]}`]])),
    );
    return [
      channel,
      Object.keys(older).length > 0 ? { ...older, ...given(settings[channel] ?? {}) } : settings[channel],
    ];
  });
  return { all: settings.all, ...Object.fromEntries(entries) };
}

/** The same for JGroups, whose protocol stack has two names. */
export function jgroupsChannels(settings: MessagingSettings<JGroupsMessenger>): MessagingSettings<JGroupsMessenger> {
  const renamed = ({ protocolStackConfigFile, ...rest }: JGroupsMessenger): JGroupsMessenger =>
    given({ ...rest, configFileName: rest.configFileName ?? protocolStackConfigFile });
  return Object.fromEntries(Object.entries(given(settings)).map(([name, messenger]) => [name, renamed(messenger)]));
}

function disagreement(name: string, value: unknown, otherName: string, other: unknown): string[] {
  const agree = value === undefined || other === undefined || `${value}` === `${other}`;
  return agree ? [] : [`'${name}' and '${otherName}' are one setting, and differ.`];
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

/** This host's own tcm.properties lies in a folder named for the host and the installation. */
function missingOnHost(settings: MessagingSettings<{ networkInterface?: string }>, project: Project): string[] {
  if (!runs(project, 'appserver') || !networkInterfaceOf(settings, 'tcm')) return [];
  return [
    ...lacking(project.get(appserver), ['hostname'], 'appserver.'),
    ...lacking(project.target, ['instanceId'], 'target.'),
  ];
}

const multicastChecks = { address: hostName, port, networkInterface: hostName };

/** Messaging between the servers by multicast. */
export const multicast: Extension<MulticastSettings> = defineSettings<MulticastSettings>({
  name: 'multicast',
  checks: {
    ...channelChecks<MulticastMessenger>(multicastChecks),
    ...Object.fromEntries(
      channels.flatMap((channel) =>
        multicastKeys.map((key) => [`${channel}Multicast${olderNames[key]}`, multicastChecks[key]]),
      ),
    ),
  } as Checks<MulticastSettings>,
  missing(settings, project): string[] {
    const byChannel = multicastChannels(settings);
    return [
      ...missingOnShare(clusterMessengers(byChannel), ['address', 'port'], project),
      ...missingOnHost(byChannel, project),
    ];
  },
  faults(settings): string[] {
    const complete = messengersOf(multicastChannels(settings)).filter(([, { address, port }]) => address && port);
    const clashes = complete.flatMap(([channel, { address, port }]) => {
      const [first] = complete.find(([, other]) => other.address === address && `${other.port}` === `${port}`) ?? [];
      return first === channel ? [] : [`the channels ${first} and ${channel} both use ${address}, port ${port}.`];
    });
    const twice = channels.flatMap((channel) =>
      multicastKeys.flatMap((key) => {
        const older = `${channel}Multicast${olderNames[key]}` as const;
        return disagreement(older, settings[older], `${channel}.${key}`, settings[channel]?.[key]);
      }),
    );
    return [...clashes, ...twice];
  },
});

/** Messaging between the servers through topics at AWS. */
export const aws: Extension<MessagingSettings<AwsMessenger>> = defineSettings<MessagingSettings<AwsMessenger>>({
  name: 'aws',
  checks: channelChecks<AwsMessenger>({ topicName: text, region: text, credentialsProviderClassName: text }),
  missing: (settings, project) => missingOnShare(messengersOf(settings), ['topicName', 'region'], project),
});

/** Messaging between the servers through JGroups. */
export const jgroups: Extension<MessagingSettings<JGroupsMessenger>> = defineSettings<
  MessagingSettings<JGroupsMessenger>
>({
  name: 'jgroups',
  checks: channelChecks<JGroupsMessenger>({
    channelName: text,
    configFileName: text,
    protocolStackConfigFile: text,
    networkInterface: hostName,
    requestTimeout: count,
    acknowledge: flag,
    syncAcknowledge: flag,
    messengerClass: text,
  }),
  missing: (settings, project) => [
    ...missingOnShare(clusterMessengers(jgroupsChannels(settings)), ['configFileName'], project),
    ...missingOnHost(settings, project),
  ],
  faults: (settings) =>
    Object.entries(given(settings)).flatMap(([name, { configFileName, protocolStackConfigFile }]) =>
      disagreement(
        `${name}.configFileName`,
        configFileName,
        `${name}.protocolStackConfigFile`,
        protocolStackConfigFile,
      ),
    ),
});
