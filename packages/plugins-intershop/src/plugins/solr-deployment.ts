import type { Plugin, Project } from 'stowline';
import { layout } from '../extensions/layout';
import { type SolrSettings, solr } from '../extensions/solr';
import { clusterFile, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';

function configureSolr(root: Project): void {
  root.deployment((d) => {
    if (!d.target.includeShare) return;
    const { server, clusterNodes, contextPath, zooKeeperHostList, clusterIndexPrefix } = root.get(solr);
    setProperties(d, 'solrCloud', clusterFile(d, 'appserver.properties'), {
      'solr.zooKeeperHostList': zooKeeperHostList,
      'solr.clusterIndexPrefix': clusterIndexPrefix,
    });
    setProperties(d, 'solr', d.target.share('system/config/cartridges/ac_search_solr.properties'), {
      'solr.SolrServerURL': server,
      'solr.SolrClusterNodeURLs': server && clusterNodes.join(';'),
      'solr.SolrServerContextPath': contextPath,
      ...(server ? root.get(layout).solrDbinitProperties : {}),
    });
  });
}

/** Connects the shop to Solr or SolrCloud. */
export function solrDeploymentPlugin(settings?: Partial<SolrSettings>): Plugin {
  return rootPlugin('solr', configureSolr, given(solr, settings));
}
