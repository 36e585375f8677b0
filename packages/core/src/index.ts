/// <reference types="node" preserve="true" />
/** The public API. What is exported here keeps working in every later release. */
export {
  type ConfigContext,
  type DeploymentConfig,
  type DeploymentExport,
  defineDeployment,
  definePlugin,
  type Plugin,
} from './api/config';
export type * from './api/content-filter';
export type * from './api/deployment';
export type * from './api/filter-options';
export type { Limits } from './api/limits';
export type * from './api/modification';
export type * from './api/modules';
export * from './api/project';
export * from './api/repositories';
export * from './api/resource-type';
export type * from './api/selection';
export * from './api/sources';
export type * from './api/steps';
export type * from './api/target';
export type * from './api/tasks';
export * from './assembly/public';
export { textFilter } from './filters/text-filter';
export * from './fleet/public';
export { readProperties } from './formats/read-properties';
export { defaultScript, suitsPlatform } from './model/default-script';
export * from './services/public';
export { type Problem, StowlineError } from './support/error';
export type { Reporter } from './support/reporter';
export { suggest } from './support/suggest';
export * from './variables/public';
