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
export type * from './api/declarations';
export type * from './api/deployment';
export type {
  DocumentContentOptions,
  DocumentValue,
  EditLinesOptions,
  EnvContentOptions,
  FilterValue,
  FullContentOptions,
  IniContentOptions,
  JsonContentOptions,
  OverridePropertiesOptions,
  ReplacePlaceholdersOptions,
  StructuredDocument,
  TextFilterOptions,
  TomlContentOptions,
  XmlContentOptions,
  XmlDocument,
  XmlElement,
  YamlContentOptions,
} from './api/filter-options';
export type * from './api/filters';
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
export type { Trust } from './api/trust';
export {
  type ArtifactDefinition,
  type ArtifactFilter,
  type AssemblyConfig,
  type AssemblyContext,
  type AssemblyDefinition,
  type AssemblySettings,
  type AssemblySources,
  type CartridgeMembership,
  customFix,
  customFixes,
  type Definition,
  type DefinitionContext,
  type DependencyDefinition,
  type DependencyFilter,
  defineAssembly,
  definePublication,
  defineSettings,
  type FixSettings,
  fixSettings,
  type HostTypeDefinition,
  type Inheritance,
  type InheritanceFilters,
  type InheritedArtifact,
  type InheritedDependency,
  type Membership,
  type Order,
  type OrderEntry,
  type OrderGroup,
  type OrderRule,
  type PublicationConfig,
  type Requirements,
  type SettingsContext,
  type SettingsScript,
} from './assembly/public';
export { textFilter } from './filters/text-filter';
export * from './fleet/public';
export { readProperties } from './formats/read-properties';
export { defaultScript, suitsPlatform } from './model/default-script';
export { writePostInstallScript } from './services/postinstall/own-scripts';
export type {
  ActionContext,
  ActionOptions,
  Actions,
  Command,
  CommandCheckOptions,
  CommandOptions,
  ExecutableOptions,
  Executables,
  ForegroundExecutableOptions,
  HealthChecks,
  HttpCheckOptions,
  InitdServiceOptions,
  RestartSelection,
  ScriptedExecutableOptions,
  Services,
  SystemdServiceOptions,
  TcpCheckOptions,
  WindowsServiceOptions,
} from './services/public';
export { type Problem, StowlineError } from './support/error';
export type { Reporter } from './support/reporter';
export { suggest } from './support/suggest';
export * from './variables/public';
