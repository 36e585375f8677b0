import type { Plugin, Project } from 'stowline';
import { layout } from '../extensions/layout';
import { type SolrSettings, solr } from '../extensions/solr';
import { setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { solrCloudDeploymentPlugin } from './solr-cloud-deployment';

function configureSolr(root: Project): void {
  root.apply(solrCloudDeploymentPlugin());
  root.deployment((d) => {
    if (!d.target.includeShare) return;
    const { server, clusterNodes, contextPath } = root.get(solr);
    setProperties(d, 'solr', d.target.share('system/config/cartridges/ac_search_solr.properties'), {
      'solr.SolrServerURL': server,
      'solr.SolrClusterNodeURLs': server && clusterNodes.join(';'),
      'solr.SolrServerContextPath': contextPath,
      ...(server ? root.get(layout).solrDbinitProperties : {}),
    });
  });
}

/** Connects the shop to Solr. Applies `solrCloudDeploymentPlugin`. */
export function solrDeploymentPlugin(settings?: Partial<SolrSettings>): Plugin {
  return rootPlugin('solr', configureSolr, given(solr, settings));
}
