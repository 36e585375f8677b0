import type { Extension, FilterValue, Project } from 'stowline';
import { listOf, mapOf, scalar, text } from '../support/checks';
import { defineSettings } from '../support/define-settings';

/**
 * What Intershop does not publish, so that each default is an assumption. Paths start with `${IS_HOME}` or
 * `${IS_SHARE}`.
 */
export interface LayoutSettings {
  /** The host types that run each kind of server. `all` runs every kind. */
  readonly appserverHosts: readonly string[];
  /** The host types that run a webserver. */
  readonly webserverHosts: readonly string[];
  /** The host types that run Solr. */
  readonly solrHosts: readonly string[];
  /** The host types that run a Eureka server. */
  readonly eurekaHosts: readonly string[];
  /** The host types that run the microservices. */
  readonly microservicesHosts: readonly string[];
  /** The node manager starts it with an instance's name and JVM arguments. */
  readonly tomcatCommand: string;
  /** Apache's `ServerRoot`. */
  readonly httpdDirectory: string;
  /** What stands for an appserver's name in `configuration.xml`. */
  readonly serverNamePlaceholder: string;
  /** The key in `intershop.properties` that holds the cartridges' directory. */
  readonly cartridgesKey: string;
  /** The file for the settings of the channel `appserver`. */
  readonly appserverEventsFile: string;
  /** The file for the settings of the channel `tcm`. */
  readonly tcmFile: string;
  /** The key, after a channel's prefix, for the `networkInterface` of `jgroups`. */
  readonly jgroupsInterfaceKey: string;
  /** Written to `ac_search_solr.properties`, so that DBInit builds no search index. */
  readonly solrDbinitProperties: Readonly<Record<string, FilterValue>>;
  /** The file for the Eureka server's settings. */
  readonly eurekaServerFile: string;
  /** The file that tells the appservers of Eureka. */
  readonly appserverEurekaFile: string;
  /** The file that tells the Web Adapter of Eureka. */
  readonly webadapterEurekaFile: string;
  /** The file that tells Solr of Eureka. */
  readonly solrEurekaFile: string;
  /** The file that tells the microservices of Eureka. */
  readonly microservicesEurekaFile: string;
  /** The keys under which clients find the names that the appservers and Solr have at Eureka. */
  readonly appserverNameKey: string;
  /** The key that gets `solr.serviceAppName`. */
  readonly solrNameKey: string;
  /** Where the appservers read the `intershop.naming.service.*` keys of the microservices. */
  readonly serviceNamesFile: string;
}

const cluster = '${IS_SHARE}/system/config/cluster';

/** Where an installation keeps its files, and which host types run which servers. */
export const layout: Extension<LayoutSettings> = defineSettings<LayoutSettings>({
  name: 'layout',
  checks: {
    appserverHosts: listOf(text),
    webserverHosts: listOf(text),
    solrHosts: listOf(text),
    eurekaHosts: listOf(text),
    microservicesHosts: listOf(text),
    tomcatCommand: text,
    httpdDirectory: text,
    serverNamePlaceholder: text,
    cartridgesKey: text,
    appserverEventsFile: text,
    tcmFile: text,
    jgroupsInterfaceKey: text,
    solrDbinitProperties: mapOf(scalar),
    eurekaServerFile: text,
    appserverEurekaFile: text,
    webadapterEurekaFile: text,
    solrEurekaFile: text,
    microservicesEurekaFile: text,
    appserverNameKey: text,
    solrNameKey: text,
    serviceNamesFile: text,
  },
  defaults: (project) => ({
    appserverHosts: ['appserver'],
    webserverHosts: ['webserver'],
    solrHosts: ['solr'],
    eurekaHosts: ['discoveryserver', 'serviceDiscovery'],
    microservicesHosts: ['microservices'],
    tomcatCommand: `\${IS_HOME}/bin/tomcat.${isWindows(project) ? 'bat' : 'sh'}`,
    httpdDirectory: '${IS_HOME}/httpd',
    serverNamePlaceholder: '${SERVER_NAME}',
    cartridgesKey: 'IS_CARTRIDGES',
    appserverEventsFile: `${cluster}/appserver.properties`,
    tcmFile: '${IS_SHARE}/system/tcm/config/tcm.properties',
    jgroupsInterfaceKey: 'jgroupsNetworkInterface',
    solrDbinitProperties: { 'solr.dbinit.createIndexes': false },
    eurekaServerFile: '${IS_HOME}/discoveryserver/config/application.properties',
    appserverEurekaFile: `${cluster}/eureka-client.properties`,
    webadapterEurekaFile: '${IS_HOME}/webadapter/eureka-client.properties',
    solrEurekaFile: '${IS_HOME}/solr/eureka-client.properties',
    microservicesEurekaFile: '${IS_HOME}/microservices/config/eureka-client.properties',
    appserverNameKey: 'intershop.naming.service.AppServer',
    solrNameKey: 'intershop.naming.service.Solr',
    serviceNamesFile: `${cluster}/appserver.properties`,
  }),
});

export function isWindows(project: Project): boolean {
  return project.target.platform.startsWith('win');
}

const roles = ['appserver', 'webserver', 'solr', 'eureka', 'microservices'] as const;
export type Role = (typeof roles)[number];

function namedRoles(project: Project): Role[] {
  const settings = project.get(layout);
  return roles.filter((role) => [settings[`${role}Hosts`]].flat().includes(project.hostType));
}

/** True for `all`, and for a free label that names no kind of server. */
export function isSingleHost(project: Project): boolean {
  if (project.hostType === 'all') return true;
  return !project.assembly?.hostTypes.length && project.hostType !== 'share' && namedRoles(project).length === 0;
}

/** Whether this host runs that kind of server, or any kind. */
export function runs(project: Project, role?: Role): boolean {
  const isNamed = namedRoles(project).some((named) => role === undefined || named === role);
  return project.target.includeLocal && (isNamed || isSingleHost(project));
}

/** The absolute form of a path with `${IS_HOME}`, `${IS_SHARE}` or one of `more` in it. */
export function expandPath({ target }: Project, path: string, more: Readonly<Record<string, string>> = {}): string {
  const values = new Map(Object.entries({ IS_HOME: target.localDirectory, IS_SHARE: target.shareDirectory, ...more }));
  return target.local(path.replace(/\$\{(\w+)}/g, (placeholder, name: string) => values.get(name) ?? placeholder));
}

type PathSetting = keyof LayoutSettings & `${string}${'File' | 'Directory' | 'Command'}`;

export function layoutPath(project: Project, setting: PathSetting): string {
  return expandPath(project, project.get(layout)[setting]);
}

export function unknownPlaceholders(name: string, path: string, more: readonly string[] = []): string[] {
  const known = ['IS_HOME', 'IS_SHARE', ...more].map((placeholder) => `\${${placeholder}}`);
  return (path.match(/\$\{[^}]*}?|\$IS_\w+/g) ?? [])
    .filter((placeholder) => !known.includes(placeholder))
    .map((placeholder) => `'${name}' holds ${placeholder}, which is none of ${known.join(', ')}.`);
}
