import type { Plugin } from './api/config';
import { fleetPlugins } from './fleet/plugins';
import { servicesPlugins } from './services/plugins';
import { variablesPlugins } from './variables/plugins';

/**
 * The features that every deployment has. They enter a run through the plugin hooks, but unlike anyone else's plugin
 * they also call into the engine: test/architecture.test.ts lists what each may use.
 */
export function builtInPlugins(): Plugin[] {
  return [...fleetPlugins(), ...variablesPlugins(), ...servicesPlugins()];
}
