import type { Extension } from 'stowline';
import { flag, hostName, listOf, matching, port, word } from '../support/checks';
import { defineSettings, lacking, type Port } from '../support/define-settings';
import { authority } from '../support/edit-files';
import { appserver } from './appserver';
import { isSingleHost, runs } from './layout';
import { defaultServerGroups, tomcatServers } from './tomcat';

export interface WebAdapterSettings {
  /** Such as `0x2001`. */
  readonly sharedMemoryKey?: string;
  /** The appservers to ask for the configuration, each as `host:port`. */
  readonly configurationServices?: readonly string[];
  /** Apache's `ServerName`. */
  readonly hostname?: string;
  /** The first `Listen` of `httpd.conf`. Default: 80. */
  readonly port: Port;
  /** The first `Listen` of `httpd-ssl.conf`. Default: 443. */
  readonly securePort: Port;
  /** A box in front ends TLS, and forwards to `sslBoxSecuredPort`. */
  readonly useSSLBox: boolean;
  /** Where Apache takes the requests that the SSL box has decrypted. */
  readonly sslBoxSecuredPort?: Port;
  /** The groups of appservers that requests are sent to. */
  readonly serverGroups: readonly string[];
}

/** The webserver, and the appservers to which its Web Adapter connects. */
export const webadapter: Extension<WebAdapterSettings> = defineSettings<WebAdapterSettings>({
  name: 'webadapter',
  checks: {
    sharedMemoryKey: matching("four hexadecimal digits after 0x, such as '0x2001'", /^0x[\da-f]{4}$/i),
    configurationServices: listOf(matching('of the form host:port', /^(\w[\w.-]*|\[[\da-f:.]+]):\d{1,5}$/i)),
    hostname: hostName,
    port,
    securePort: port,
    useSSLBox: flag,
    sslBoxSecuredPort: port,
    serverGroups: listOf(word),
  },
  defaults(project): WebAdapterSettings {
    const host = String(project.get(appserver).hostname);
    const local = isSingleHost(project) ? tomcatServers(project).flatMap((server) => server.appserver ?? []) : [];
    const services = local.flatMap(({ port }) => (port ? authority(host, port) : []));
    const groups = new Set(local.flatMap(({ serverGroups = [] }) => serverGroups));
    return {
      hostname: runs(project, 'webserver') ? 'localhost' : undefined,
      port: 80,
      securePort: 443,
      useSSLBox: false,
      configurationServices: services.length > 0 ? services : undefined,
      serverGroups: groups.size > 0 ? [...groups] : defaultServerGroups,
    };
  },
  missing(settings, project): string[] {
    const needsHost = project.target.includeShare && project.get(appserver).webserverHost === undefined;
    const missing = needsHost ? lacking(settings, ['hostname']) : [];
    if (!runs(project, 'webserver')) return missing;
    return [
      ...lacking(settings, ['sharedMemoryKey']),
      ...(settings.configurationServices?.length ? [] : ['configurationServices']),
      ...(settings.useSSLBox ? lacking(settings, ['sslBoxSecuredPort']) : []),
    ];
  },
});
