import type { ConfigContext, DeploymentConfig } from '../api/config';
import type { Site } from '../api/resource-type';

/** What the `config` hook gets. A `LoadedConfig` gives the same, through `settingOf`. */
export interface VariablesSetting {
  readonly config: Pick<DeploymentConfig, 'variables' | 'keyRing' | 'stateDirectory' | 'user'>;
  readonly context: ConfigContext & Omit<Site, 'stateDirectory'>;
}

export function settingOf(loaded: { values: DeploymentConfig; context: ConfigContext; site: Site }): VariablesSetting {
  return { config: loaded.values, context: { ...loaded.context, ...loaded.site } };
}
