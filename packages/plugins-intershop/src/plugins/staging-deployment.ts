import { type Deployment, deployed, type Plugin, type Project } from 'stowline';
import { type StagingSettings, staging } from '../extensions/staging';
import { operatorPath } from '../support/define-settings';
import { clusterFile, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { withIntershopPriority } from './assembly-deployment';

/** Replication fills whichever of a site's two folders is idle, and then names it in `.active`. */
function prepareLiveSites(d: Deployment): void {
  const sites = d.target.share('sites');
  d.files.add('stagingShadow', {
    from: deployed(sites),
    include: '*/1/**',
    rename: (path) => path.replace(/^([^/]+)\/1(?=\/|$)/, '$1/2'),
    into: sites,
    fallback: true,
    optional: true,
  });
  d.modification.keep('stagedFiles', {
    dir: sites,
    include: ['*/1/**', '*/2/**', '*/.active'],
    priority: 'intershop',
    optional: true,
  });
}

function configureStaging(root: Project): void {
  root.deployment((d) => {
    if (!root.has(staging) || !d.target.includeShare) return;
    const { systemType, replicationClustersFile } = root.get(staging);
    setProperties(d, 'staging', clusterFile(d, 'staging.properties'), { 'staging.system.type': systemType });
    if (systemType === 'live') prepareLiveSites(d);
    // A live system in the middle of a chain passes its data on, so it may have the file too.
    if (systemType === 'none' || replicationClustersFile === undefined) return;
    d.files.add('replicationClusters', {
      from: operatorPath(root, replicationClustersFile),
      into: clusterFile(d, '.'),
      rename: () => 'replication-clusters.xml',
      replaces: true,
    });
  });
}

/** Makes the cluster an editing or a live system of a data replication. */
export function stagingDeploymentPlugin(settings?: Partial<StagingSettings>): Plugin {
  const plugin = rootPlugin('staging', configureStaging, given(staging, settings));
  return { ...plugin, config: (config, context) => plugin.config?.(withIntershopPriority(config), context) };
}
