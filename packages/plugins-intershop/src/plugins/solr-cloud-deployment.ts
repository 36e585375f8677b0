import type { Plugin, Project } from 'stowline';
import { type SolrCloudSettings, solrcloud } from '../extensions/solr';
import { clusterFile, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';

function configureSolrCloud(root: Project): void {
  root.deployment((d) => {
    if (!d.target.includeShare) return;
    const { zooKeeperHostList, clusterIndexPrefix } = root.get(solrcloud);
    setProperties(d, 'solrCloud', clusterFile(d, 'appserver.properties'), {
      'solr.zooKeeperHostList': zooKeeperHostList,
      'solr.clusterIndexPrefix': clusterIndexPrefix,
    });
  });
}

/** Connects the shop to Solr Cloud. */
export function solrCloudDeploymentPlugin(settings?: SolrCloudSettings): Plugin {
  return rootPlugin('solr-cloud', configureSolrCloud, given(solrcloud, settings));
}
