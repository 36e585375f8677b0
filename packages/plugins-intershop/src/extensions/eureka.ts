import type { Extension, Project } from 'stowline';
import { hostName, mapOf, matching, port, text, word } from '../support/checks';
import { defineSettings, lacking, type Port } from '../support/define-settings';
import { authority } from '../support/edit-files';
import { appserver } from './appserver';
import { isSingleHost, runs } from './layout';
import { runsMicroservices } from './microservices';
import { solr } from './solr';
import { tomcatServers } from './tomcat';

export interface EurekaSettings {
  /** The Eureka server's name. Needed by the host type `discoveryserver`. */
  readonly serverHostName?: string;
  /** The Eureka server's port. Needed by the host type `discoveryserver`. */
  readonly serverPort?: Port;
  /** Such as `eureka/`. */
  readonly serverUrlPath?: string;
  /** Another Eureka server to replicate with. It must end in `/`. */
  readonly serverReplicaUrl?: string;
  /** A label for Eureka's own pages. */
  readonly serverEnvironment?: string;
  /** Where clients register, by zone. They need `default`. */
  readonly serviceUrls: Readonly<Record<string, string>>;
}

// Without the last slash, discovery fails and Eureka says nothing.
const serviceUrl = matching(
  "an http or https URL that ends in '/', or several with commas",
  /^(https?:\/\/[^\s,]+\/(,|$))+$/,
);

/** The Eureka server, at which services find each other. */
export const eureka: Extension<EurekaSettings> = defineSettings<EurekaSettings>({
  name: 'eureka',
  checks: {
    serverHostName: hostName,
    serverPort: port,
    serverUrlPath: matching("a path that ends in '/', such as 'eureka/'", /^\S*\/$/),
    serverReplicaUrl: serviceUrl,
    serverEnvironment: text,
    serviceUrls: mapOf(serviceUrl, word),
  },
  defaults: () => ({ serviceUrls: {} }),
  missing(settings, project): string[] {
    const clients = eurekaClients(project);
    const isServer = runsEurekaServer(project);
    const namesAppserver = clients.some((client) => client !== 'solr');
    return [
      ...(isServer ? lacking(settings, ['serverHostName', 'serverPort', 'serverUrlPath']) : []),
      ...(clients.length > 0 && !isServer ? lacking(settings.serviceUrls, ['default'], 'serviceUrls.') : []),
      ...(namesAppserver ? lacking(project.get(appserver), ['serviceAppName'], 'appserver.') : []),
      ...(clients.includes('solr') ? lacking(project.get(solr), ['serviceAppName'], 'solr.') : []),
    ];
  },
});

/** A single host may only register at a server that runs elsewhere. */
export function runsEurekaServer(project: Project): boolean {
  if (!project.has(eureka) || !runs(project, 'eureka')) return false;
  const { serverHostName, serverPort, serverUrlPath } = project.get(eureka);
  return !isSingleHost(project) || (serverHostName ?? serverPort ?? serverUrlPath) !== undefined;
}

export type EurekaClient = 'appserver' | 'webadapter' | 'solr' | 'microservices';

/** The clients whose files this host deploys. */
export function eurekaClients(project: Project): EurekaClient[] {
  const isClient: Record<EurekaClient, boolean> = {
    appserver: project.target.includeShare,
    webadapter: runs(project, 'webserver'),
    solr: (runs(project, 'solr') && !isSingleHost(project)) || tomcatServers(project).some((server) => server.solr),
    microservices: runsMicroservices(project),
  };
  return (Object.keys(isClient) as EurekaClient[]).filter((client) => isClient[client]);
}

export function serverUrlOf({ serverHostName, serverPort, serverUrlPath = '' }: EurekaSettings): string | undefined {
  if (serverHostName === undefined || serverPort === undefined) return undefined;
  return `http://${authority(serverHostName, serverPort)}/${serverUrlPath.replace(/^\/+/, '')}`;
}
