import type { Plugin, Project } from 'stowline';
import { type WebAdapterSettings, webadapter } from '../extensions/webadapter';
import { clusterFile, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { webAdapterDeploymentPlugin } from './web-adapter-deployment';

function configureCluster(root: Project): void {
  root.apply(webAdapterDeploymentPlugin());
  root.deployment((d) => {
    if (!root.has(webadapter) || !d.target.includeShare) return;
    const { serverGroups, sharedMemoryKey } = root.get(webadapter);
    setProperties(d, 'clusterWebAdapter', clusterFile(d, 'webadapter.properties'), {
      'server.groups': serverGroups.join(','),
      'shm.key': sharedMemoryKey,
    });
  });
}

/** On the share: writes what all Web Adapters have in common. Applies `webAdapterDeploymentPlugin`. */
export function webAdapterConfigurationPlugin(settings?: Partial<WebAdapterSettings>): Plugin {
  return rootPlugin('web-adapter-configuration', configureCluster, given(webadapter, settings));
}
