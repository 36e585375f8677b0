import type { Plugin } from '../api/config';

export function variablesPlugins(): Plugin[] {
  return [];
}
