import type { ConfigContext, DeploymentConfig } from './config';
import type { Assembly } from './modules';

export interface SettingsContext extends ConfigContext {
  /** The assembly that is being deployed. */
  readonly assembly: Assembly;
}

/** What an assembly adds to the operator's config. Where both say something, the operator's word holds. */
export interface AssemblySettings
  extends Pick<DeploymentConfig, 'plugins' | 'defaultModificationHandler' | 'modificationPriorities'> {
  /** Confs of the assembly to deploy beside those of the host type and environment. */
  readonly configurations?: readonly string[];
  /** By `org:name`, or `'*'` for modules with a Groovy script only. */
  readonly scripts?: Readonly<Record<string, 'default'>>;
}

export type SettingsScript =
  AssemblySettings | ((context: SettingsContext) => AssemblySettings | Promise<AssemblySettings>);

/** The default export of an assembly's `deploy-settings.ts`, which runs before components are selected. */
export function defineSettings(settings: SettingsScript): SettingsScript {
  return settings;
}
