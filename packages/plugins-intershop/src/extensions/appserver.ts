import { join } from 'node:path';
import type { Extension, Project } from 'stowline';
import { group, hostName, listOf, mapOf, port, text, word } from '../support/checks';
import { defineSettings, lacking, type Port } from '../support/define-settings';
import { expandPath, isSingleHost, runs, unknownPlaceholders } from './layout';

export interface AppserverInstance {
  /** The port on which its Tomcat is told to stop. */
  readonly tomcatShutdownPort?: Port;
  /** The port of its Tomcat's plain connector. */
  readonly tomcatHttpPort?: Port;
  /** The port of its Tomcat's TLS connector. */
  readonly tomcatHttpsPort?: Port;
  /** The servlet engine's, to which the Web Adapter connects. */
  readonly appserverPort?: Port;
  /** Default: WFS, BOS and JOB. */
  readonly serverGroups?: readonly string[];
}

export interface AppserverSettings {
  /** Holds each instance's `<name>.properties`. */
  readonly configPath: string;
  /** This host's name, as the server will see it. Needed on appserver hosts. */
  readonly hostname?: string;
  /** For the shop's public URLs. Each defaults to the Web Adapter's. */
  readonly webserverHost?: string;
  /** The port in public URLs. Default: `webadapter.port`. */
  readonly webserverPort?: Port;
  /** The port in public HTTPS URLs. Default: `webadapter.securePort`. */
  readonly webserverSecurePort?: Port;
  /** Older spellings of the settings of `tomcat`. */
  readonly nodemanagerNetworkInterface?: string;
  /** The default of `tomcat.nodemanagerJmxPort`. */
  readonly nodemanagerJmxPort?: Port;
  /** The appservers' name at Eureka. */
  readonly serviceAppName?: string;
  /** By name: `appserver0`, `appserver1` and so on. */
  readonly instances: Readonly<Record<string, AppserverInstance>>;
}

/** The application servers of this host: its name, its instances and their ports. */
export const appserver: Extension<AppserverSettings> = defineSettings<AppserverSettings>({
  name: 'appserver',
  checks: {
    configPath: text,
    hostname: hostName,
    webserverHost: hostName,
    webserverPort: port,
    webserverSecurePort: port,
    nodemanagerNetworkInterface: hostName,
    nodemanagerJmxPort: port,
    serviceAppName: text,
    instances: mapOf(
      group<AppserverInstance>({
        tomcatShutdownPort: port,
        tomcatHttpPort: port,
        tomcatHttpsPort: port,
        appserverPort: port,
        serverGroups: listOf(word),
      }),
      word,
    ),
  },
  defaults: (project) => ({
    configPath: '${IS_HOME}/config',
    hostname: isSingleHost(project) ? 'localhost' : undefined,
    instances: {},
  }),
  missing(settings, project): string[] {
    if (!runs(project, 'appserver')) return [];
    const needsId = settings.configPath.includes('${IS_INSTALLATION}');
    return [...lacking(settings, ['hostname']), ...(needsId ? lacking(project.target, ['instanceId'], 'target.') : [])];
  },
  // The vendor's reference has both spellings of the address.
  faults: ({ configPath }) =>
    unknownPlaceholders('configPath', configPath, ['IS_NET_ADDRESS', 'IS_NET_ADRESS', 'IS_INSTALLATION']),
});

export function instancePropertiesFile(project: Project, instance: string): string {
  const { configPath, hostname = project.host } = project.get(appserver);
  const directory = expandPath(project, configPath, {
    IS_NET_ADDRESS: hostname,
    IS_NET_ADRESS: hostname,
    IS_INSTALLATION: `ES${project.target.instanceId}`,
  });
  return join(directory, `${instance}.properties`);
}
