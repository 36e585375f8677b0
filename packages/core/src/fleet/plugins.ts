import type { Plugin } from '../api/config';

export function fleetPlugins(): Plugin[] {
  return [];
}
