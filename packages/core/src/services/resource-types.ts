import type { ResourceType } from '../api/resource-type';
import type { ActionSpec, CheckSpec, ExecutableSpec, ServiceSpec } from './specs';

// These are indexed so that they can be run when neither repository nor scripts are at hand.
export const actionType: ResourceType<ActionSpec> = { name: 'action' };

export const checkType: ResourceType<CheckSpec> = { name: 'health-check' };

export const executableType: ResourceType<ExecutableSpec> = {
  name: 'executable',
  remove: async ({ path }, site) => (await import('./processes/process-record')).removeRecord(site, path),
};

export const serviceType: ResourceType<ServiceSpec> = {
  name: 'service',
  letter: 'S',
  inspect: async ({ spec }, site) => (await import('./postinstall/script-files')).inspectScript(spec, site),
  apply: async ({ spec }, site) => (await import('./postinstall/script-files')).writeScript(spec, 'install', site),
  remove: async ({ spec }, site) => (await import('./postinstall/script-files')).writeScript(spec, 'remove', site),
};

export const runtimeTypes: readonly ResourceType<unknown>[] = [actionType, checkType, executableType, serviceType];
