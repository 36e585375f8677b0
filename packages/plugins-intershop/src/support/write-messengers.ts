import { type Deployment, type Project, StowlineError } from 'stowline';
import { layoutPath } from '../extensions/layout';
import type { Channel } from '../extensions/messaging';
import { clusterFile, type Properties, setProperties } from './edit-files';

export const channelPrefixes: Readonly<Record<Channel, string>> = {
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
