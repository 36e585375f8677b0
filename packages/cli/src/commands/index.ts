import type { CommandSpec } from '../command';
import { assemblyCommands } from './assembly';
import { authoringCommands } from './authoring';
import { deploymentCommands } from './deployment-commands';
import { editCommands } from './edits';
import { fleetCommands } from './fleet';
import { repositoryCommands } from './repository-commands';
import { runtimeCommands } from './runtime';
import { variablesCommands } from './variables';

function forOtherHosts(spec: CommandSpec): CommandSpec {
  return { ...spec, isForOtherHosts: true, subcommands: spec.subcommands?.map(forOtherHosts) };
}

/** `deploy --help` shows each under its heading in `help-groups.ts`. */
export const commands: readonly CommandSpec[] = [
  ...deploymentCommands,
  ...editCommands,
  ...repositoryCommands,
  ...runtimeCommands,
  ...variablesCommands,
  ...assemblyCommands.map(forOtherHosts),
  ...fleetCommands.map(forOtherHosts),
  ...authoringCommands,
];
