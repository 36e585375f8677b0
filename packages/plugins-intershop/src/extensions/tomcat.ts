import type { Extension, Project } from 'stowline';
import * as check from '../support/checks';
import { absent, defineSettings, lacking, type Port } from '../support/define-settings';
import { appserver } from './appserver';
import { isSingleHost, isWindows, runs } from './layout';

export interface JvmArgs {
  /** In MB. */
  readonly minHeapSize?: number;
  /** In MB. */
  readonly maxHeapSize?: number;
  /** Further arguments. Quotes are added where needed. */
  readonly additionalJvmArgs?: readonly string[];
}

export interface TomcatInstance {
  /** The port of the plain connector. */
  readonly port?: Port;
  /** The port of the TLS connector. */
  readonly securePort?: Port;
  /** The port on which it is told to stop. */
  readonly shutdownPort?: Port;
  /** The heap and further arguments of its JVM. */
  readonly jvmArgs?: JvmArgs;
  /** Makes it an appserver. An entry of the same name in `appserver.instances` does so too. */
  readonly appserver?: {
    /** The appserver's own port. */
    readonly port?: Port;
    /** Default: WFS, BOS and JOB. */
    readonly serverGroups?: readonly string[];
  };
  /** Makes it a Solr server. */
  readonly solr?: boolean;
  /** War files, by the name that each gets under `webapps`. */
  readonly webapps?: Readonly<Record<string, string>>;
  /** Marks and settings of your own, for components' scripts to read. */
  readonly ext?: Readonly<Record<string, unknown>>;
}

export interface TomcatSettings {
  /** The address on which the node manager listens. Default: `127.0.0.1`. */
  readonly nodemanagerNetworkInterface: string;
  /** Needed where there are instances. */
  readonly nodemanagerJmxPort?: Port;
  /** The Tomcat servers, by name. */
  readonly instances: Readonly<Record<string, TomcatInstance>>;
}

/** An instance of this host, with what `appserver` and `tomcat` say about it. */
export interface TomcatServer extends TomcatInstance {
  /** Its name under `instances`. */
  readonly name: string;
  /** Its `CATALINA_BASE`. */
  readonly baseDir: string;
  /** All of `jvmArgs`, as they stand on the node manager's command line. */
  readonly jvmArguments: string;
  readonly ext: Readonly<Record<string, unknown>>;
}

export const defaultServerGroups: readonly string[] = ['WFS', 'BOS', 'JOB'];

const instanceCheck = check.group<TomcatInstance>({
  port: check.port,
  securePort: check.port,
  shutdownPort: check.port,
  jvmArgs: check.group<JvmArgs>({
    minHeapSize: check.count,
    maxHeapSize: check.count,
    additionalJvmArgs: check.listOf(
      check.matching('one line, with no double quotes but around all of it', /^([^"\p{Cc}]+|"[^"\p{Cc}]+")$/u),
    ),
  }),
  appserver: check.group({ port: check.port, serverGroups: check.listOf(check.word) }),
  solr: check.flag,
  webapps: check.mapOf(check.text, check.word),
  ext: check.mapOf(check.anything),
});

/** The node manager and its Tomcat instances. */
export const tomcat: Extension<TomcatSettings> = defineSettings<TomcatSettings>({
  name: 'tomcat',
  checks: {
    nodemanagerNetworkInterface: check.hostName,
    nodemanagerJmxPort: check.port,
    instances: check.mapOf(instanceCheck, check.word),
  },
  defaults(project): TomcatSettings {
    const { nodemanagerNetworkInterface = '127.0.0.1', nodemanagerJmxPort } = project.get(appserver);
    return { nodemanagerNetworkInterface, nodemanagerJmxPort, instances: {} };
  },
  faults: (_, project) =>
    tomcatServers(project).flatMap(({ name, jvmArgs = {}, webapps = {} }) => [
      ...(Number(jvmArgs.minHeapSize) > Number(jvmArgs.maxHeapSize)
        ? [`'instances.${name}.jvmArgs.minHeapSize' is above its 'maxHeapSize'.`]
        : []),
      ...Object.entries(webapps).flatMap(([app, war]) =>
        absent(project, 'file', `instances.${name}.webapps.${app}`, war),
      ),
    ]),
});

/** Quotes what would otherwise be split: at a space, or by `cmd.exe` at `=`, `,` and `;`. */
export function quoteArgument(project: Project, argument: string): string {
  const separator = isWindows(project) ? /[\s=,;&|<>^()]/ : /\s/;
  return separator.test(argument) && !argument.startsWith('"') ? `"${argument}"` : argument;
}

function jvmArgumentsOf(project: Project, jvmArgs: JvmArgs | undefined): string {
  const { minHeapSize, maxHeapSize, additionalJvmArgs } = jvmArgs ?? {};
  return [minHeapSize && `-Xms${minHeapSize}m`, maxHeapSize && `-Xmx${maxHeapSize}m`, additionalJvmArgs]
    .flat()
    .flatMap((argument) => (argument ? quoteArgument(project, String(argument)) : []))
    .join(' ');
}

/** Every instance in the settings, whichever host runs it. Values that are not yet checked do no harm here. */
function declaredServers(project: Project): TomcatServer[] {
  const appservers = new Map(Object.entries(project.get(appserver).instances ?? {}));
  const tomcats = new Map(Object.entries(project.get(tomcat).instances ?? {}));
  return [...new Set([...appservers.keys(), ...tomcats.keys()])].map((name) => {
    const base = appservers.get(name);
    const own = tomcats.get(name) ?? {};
    const groups = own.appserver?.serverGroups ?? base?.serverGroups;
    return {
      ...own,
      name,
      baseDir: project.target.local('engine/tomcat/servers', name),
      port: own.port ?? base?.tomcatHttpPort,
      securePort: own.securePort ?? base?.tomcatHttpsPort,
      shutdownPort: own.shutdownPort ?? base?.tomcatShutdownPort,
      appserver: (own.appserver ?? base) && {
        port: own.appserver?.port ?? base?.appserverPort,
        serverGroups: groups?.length ? groups : defaultServerGroups,
      },
      jvmArguments: jvmArgumentsOf(project, own.jvmArgs),
      ext: own.ext ?? {},
    };
  });
}

/** The Tomcat instances of this host. A Solr host has those marked `solr`, and an appserver host all of them. */
export function tomcatServers(project: Project): TomcatServer[] {
  const isAppserverHost = runs(project, 'appserver');
  const isSolrHost = runs(project, 'solr');
  return declaredServers(project).filter((server) => isAppserverHost || (isSolrHost && server.solr));
}

function missingOf(project: Project, server: TomcatServer): string[] {
  const { name, port, securePort, shutdownPort } = server;
  if (Object.hasOwn(project.get(appserver).instances ?? {}, name)) {
    const ports = {
      tomcatShutdownPort: shutdownPort,
      tomcatHttpPort: port,
      tomcatHttpsPort: securePort,
      appserverPort: server.appserver?.port,
    };
    return lacking(ports, Object.keys(ports) as (keyof typeof ports)[], `appserver.instances.${name}.`);
  }
  return [
    ...lacking(server, ['shutdownPort', 'port', 'securePort'], `tomcat.instances.${name}.`),
    ...(server.appserver ? lacking(server.appserver, ['port'], `tomcat.instances.${name}.appserver.`) : []),
  ];
}

/** What `appserver` and `tomcat` lack between them. */
export function missingServerSettings(project: Project): string[] {
  const servers = tomcatServers(project);
  if (servers.length > 0) {
    const own = servers.flatMap((server) => missingOf(project, server));
    return [...lacking(project.get(tomcat), ['nodemanagerJmxPort'], 'tomcat.'), ...own];
  }
  if (runs(project, 'appserver') && (project.has(appserver) || project.has(tomcat))) return ['appserver.instances'];
  const isSolrHost = runs(project, 'solr') && !isSingleHost(project);
  return isSolrHost && project.has(tomcat) ? ['an entry of tomcat.instances with solr: true'] : [];
}
