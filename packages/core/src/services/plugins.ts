import type { Plugin } from '../api/config';

export function servicesPlugins(): Plugin[] {
  return [];
}
