import type { Plugin } from 'stowline';
import { clusterFile, setProperties } from '../support/edit-files';
import { rootPlugin } from '../support/root-plugin';

/** Tells the server the name of the environment that was deployed. */
export function environmentConfigurationPlugin(): Plugin {
  return rootPlugin('environment', (root) =>
    root.deployment((d) => {
      if (!d.target.includeShare) return;
      setProperties(d, 'environment', clusterFile(d, 'environment.properties'), { environment: root.environment });
    }),
  );
}
