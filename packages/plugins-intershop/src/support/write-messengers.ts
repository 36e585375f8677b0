import { type Deployment, type Project, StowlineError } from 'stowline';
import { appserver, instancePropertiesFile } from '../extensions/appserver';
import { layoutPath, runs } from '../extensions/layout';
import { type Channel, type MessagingSettings, networkInterfaceOf } from '../extensions/messaging';
import { tomcatServers } from '../extensions/tomcat';
import { clusterFile, type Properties, setProperties } from './edit-files';

const channelPrefixes: Readonly<Record<Channel, string>> = {
  appserver: 'intershop.event',
  cache: 'intershop.cacheengine.wrapped',
  orm: 'intershop.cacheSync',
  tcm: 'intershop.tcm.event',
};

function channelFile(root: Project, d: Deployment, channel: Channel): string {
  if (channel === 'appserver') return layoutPath(root, 'appserverEventsFile');
  return channel === 'tcm' ? layoutPath(root, 'tcmFile') : clusterFile(d, `${channel}.properties`);
}

/** Writes the cluster-wide keys of some channels. A channel takes one kind of messenger. */
export function writeMessengers<Messenger>(
  root: Project,
  d: Deployment,
  messengers: readonly [Channel, Messenger][],
  keysOf: (messenger: Messenger) => Properties,
): void {
  if (!d.target.includeShare) return;
  for (const [channel, messenger] of messengers) {
    const name = `${channel}Messenger`;
    if (d.filters.has(name)) {
      throw new StowlineError({
        code: 'INVALID_SETTING',
        message: `The channel '${channel}' is configured in more than one of multicast, aws and jgroups.`,
        hint: "Name each channel in one block. A block with nothing but 'all' covers all four.",
      });
    }
    const keys = Object.entries(keysOf(messenger)).map(([key, value]) => [`${channelPrefixes[channel]}.${key}`, value]);
    setProperties(d, name, channelFile(root, d, channel), Object.fromEntries(keys));
  }
}

/** Writes the network interfaces, which each appserver host has for itself, under `key`. `kind` names the filters. */
export function bindInterfaces(
  root: Project,
  d: Deployment,
  settings: MessagingSettings<{ readonly networkInterface?: string }>,
  { kind, key }: Readonly<Record<'kind' | 'key', string>>,
): void {
  if (!runs(root, 'appserver')) return;
  const interfaces = (...channels: Channel[]): Properties =>
    Object.fromEntries(
      channels.map((channel) => [`${channelPrefixes[channel]}.${key}`, networkInterfaceOf(settings, channel)]),
    );
  for (const { name } of tomcatServers(root).filter((server) => server.appserver)) {
    setProperties(d, name + kind, instancePropertiesFile(root, name), interfaces('appserver', 'cache', 'orm'));
  }
  const { hostname = '' } = root.get(appserver);
  const file = d.target.share('system/tcm/config/local', hostname, d.target.instanceId ?? '', 'tcm.properties');
  setProperties(d, `tcm${kind}`, file, interfaces('tcm'));
}
