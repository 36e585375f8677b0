import type { CommandSpec } from '../command';
import { assemblyCommands } from './assembly';
import { authoringCommands } from './authoring';
import { deploymentCommands } from './deployment-commands';
import { fleetCommands } from './fleet';
import { runtimeCommands } from './runtime';
import { variablesCommands } from './variables';

/** In the order of `deploy --help`. */
export const commands: readonly CommandSpec[] = [
  ...deploymentCommands,
  {
    usage: 'dependencies',
    summary: 'Show the resolved components and why each is there',
    examples: ['deploy dependencies --host-type appserver'],
    load: () => import('./dependencies'),
  },
  ...runtimeCommands,
  ...variablesCommands,
  ...assemblyCommands,
  ...fleetCommands,
  ...authoringCommands,
];
