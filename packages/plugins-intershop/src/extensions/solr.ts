import type { Extension } from 'stowline';
import { listOf, text, url } from '../support/checks';
import { defineSettings, lacking } from '../support/define-settings';
import { authority } from '../support/edit-files';
import { appserver } from './appserver';
import { isSingleHost } from './layout';
import { tomcatServers } from './tomcat';

export interface SolrSettings {
  /** The URL of the primary server or of a load balancer. */
  readonly server?: string;
  /** The URL of each node. */
  readonly clusterNodes: readonly string[];
  /** The path of Solr's web app. */
  readonly contextPath?: string;
  /** Defaults for those of `solrcloud`. */
  readonly zooKeeperHostList?: string;
  /** For Solr Cloud: the prefix of this cluster's indexes. */
  readonly clusterIndexPrefix?: string;
  /** Solr's name at Eureka. */
  readonly serviceAppName?: string;
}

/** The Solr servers that the shop searches with. */
export const solr: Extension<SolrSettings> = defineSettings<SolrSettings>({
  name: 'solr',
  checks: {
    server: url,
    clusterNodes: listOf(url),
    contextPath: text,
    zooKeeperHostList: text,
    clusterIndexPrefix: text,
    serviceAppName: text,
  },
  defaults(project): SolrSettings {
    const port = isSingleHost(project) ? tomcatServers(project).find((server) => server.solr)?.port : undefined;
    const host = String(project.get(appserver).hostname);
    return { server: port ? `http://${authority(host, port)}` : undefined, clusterNodes: [] };
  },
  missing(settings, project): string[] {
    if (!project.target.includeShare || project.has(solrcloud)) return [];
    if (settings.zooKeeperHostList ?? settings.clusterIndexPrefix) {
      return lacking(settings, ['zooKeeperHostList', 'clusterIndexPrefix']);
    }
    const isFoundByEureka = settings.serviceAppName !== undefined && settings.clusterNodes.length === 0;
    return isFoundByEureka ? [] : lacking(settings, ['server']);
  },
});

export interface SolrCloudSettings {
  /** Such as `zk1:2181,zk2:2181/solr`. */
  readonly zooKeeperHostList?: string;
  /** The prefix of this cluster's indexes. */
  readonly clusterIndexPrefix?: string;
}

/** A Solr cluster that is found through ZooKeeper. */
export const solrcloud: Extension<SolrCloudSettings> = defineSettings<SolrCloudSettings>({
  name: 'solrcloud',
  checks: { zooKeeperHostList: text, clusterIndexPrefix: text },
  defaults(project): SolrCloudSettings {
    const { zooKeeperHostList, clusterIndexPrefix } = project.get(solr);
    return { zooKeeperHostList, clusterIndexPrefix };
  },
  missing: (settings, { target }) =>
    target.includeShare ? lacking(settings, ['zooKeeperHostList', 'clusterIndexPrefix']) : [],
});
