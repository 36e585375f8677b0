import type { Artifact, HostType } from '../api/modules';

export function isForOtherHosts({ type }: Artifact, hostType: Omit<HostType, 'name'>): boolean {
  const { includeLocal: local, includeShare: share, includeCartridges: cartridge, includeJavadoc: javadoc } = hostType;
  return new Map(Object.entries({ local, share, cartridge, javadoc })).get(type) === false;
}
