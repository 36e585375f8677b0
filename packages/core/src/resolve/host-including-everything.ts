import type { HostType } from '../api/modules';

/** The host type `all`, or a free label where the assembly declares none. */
export function hostIncludingEverything(name = 'all'): HostType {
  return { name, includeLocal: true, includeShare: true, includeCartridges: true, includeJavadoc: true };
}
