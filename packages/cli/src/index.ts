/// <reference types="node" preserve="true" />
/** `stowline/run`: drives an installation from Node. What is exported here keeps working in every later release. */
import type { Installation, InstallationOptions } from '../../core/src/api/installation';
import { createInstallation } from '../../core/src/installation/open-installation';
import { toolModules } from './tool-modules';

export type * from '../../core/src/api/installation';
export type * from '../../core/src/api/results';
export { type Problem, StowlineError } from '../../core/src/support/error';

/** Finds the config, and reads nothing yet. No call prints anything or ends the process. */
export async function openInstallation(options: InstallationOptions = {}): Promise<Installation> {
  return createInstallation(options, toolModules);
}
