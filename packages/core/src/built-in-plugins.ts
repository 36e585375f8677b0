import type { Plugin } from './api/config';
import { fleetPlugins } from './fleet/plugins';
import { servicesPlugins } from './services/plugins';
import { variablesPlugins } from './variables/plugins';

/** The features that every deployment has. They use the same API as anyone's plugin, and are made anew for each run. */
export function builtInPlugins(): Plugin[] {
  return [...fleetPlugins(), ...variablesPlugins(), ...servicesPlugins()];
}
