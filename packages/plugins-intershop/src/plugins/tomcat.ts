import { join } from 'node:path';
import { type Deployment, deployed, type Plugin, type Project, type XmlDocument, type XmlElement } from 'stowline';
import { appserver } from '../extensions/appserver';
import { layoutPath, runs } from '../extensions/layout';
import { quoteArgument, type TomcatServer, type TomcatSettings, tomcat, tomcatServers } from '../extensions/tomcat';
import { operatorPath } from '../support/define-settings';
import { only, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { checkHostPlugin } from './check-host';

const template = 'engine/tomcat/servers/_default_/conf';

function isSecure(connector: XmlElement): boolean {
  return connector.attribute('SSLEnabled') === 'true' || connector.attribute('scheme') === 'https';
}

function setPorts(document: XmlDocument, { port = '', securePort = '', shutdownPort = '' }: TomcatServer): void {
  document.get('/Server').setAttribute('port', shutdownPort);
  const connectors = document.select('//Connector');
  const http = connectors.filter((connector) => !/ajp/i.test(connector.attribute('protocol') ?? ''));
  http.find((connector) => !isSecure(connector))?.setAttribute('port', port);
  http.find(isSecure)?.setAttribute('port', securePort);
  for (const connector of connectors) {
    if (connector.attribute('redirectPort') !== undefined) connector.setAttribute('redirectPort', securePort);
  }
}

function addInstance(root: Project, d: Deployment, server: TomcatServer): void {
  const { name, baseDir, webapps = {} } = server;
  const conf = join(baseDir, 'conf');
  let hasTemplate = false;
  const noteTemplate = (path: string): boolean => {
    hasTemplate ||= path === 'server.xml';
    return true;
  };
  // A fallback, so that a component or the operator can give one instance a file of its own. A missing template has a warning below.
  d.files.add(`${name}Conf`, {
    from: deployed(template),
    include: noteTemplate,
    into: conf,
    fallback: true,
    optional: true,
  });
  d.filters.xmlContent(`${name}Ports`, {
    dir: conf,
    include: 'server.xml',
    optional: true,
    withXml: (xml) => setPorts(xml, server),
  });
  d.filters.add(`${name}Template`, {
    ...only(nodeManagerFile(d)),
    filter({ warn }): undefined {
      if (!hasTemplate) warn(`No component deploys ${template}/server.xml, so ${name} has none to start from.`);
    },
  });
  for (const folder of ['logs', 'temp', 'webapps', 'work']) {
    d.directories.add(`${name}-${folder}`, { path: join(baseDir, folder) });
  }
  for (const [app, war] of Object.entries(webapps)) {
    const into = join(baseDir, 'webapps');
    d.files.add(`${name}-${app}`, { from: operatorPath(root, war), into, rename: () => `${app}.war` });
  }
}

function nodeManagerFile(d: Deployment): string {
  return d.target.local('engine/nodemanager/config/nodemanager.properties');
}

function configureNodeManager(root: Project, d: Deployment, servers: readonly TomcatServer[]): void {
  const { nodemanagerNetworkInterface, nodemanagerJmxPort } = root.get(tomcat);
  const command = quoteArgument(root, layoutPath(root, 'tomcatCommand'));
  const processes = servers.flatMap(({ name, jvmArguments }) => [
    [`process.${name}.command`, `${command} ${name} ${jvmArguments}`.trimEnd()],
    [`process.${name}.autostart`, 'true'],
  ]);
  setProperties(d, 'nodeManager', nodeManagerFile(d), {
    'network.interface': nodemanagerNetworkInterface,
    'network.port': nodemanagerJmxPort,
    'process.list': servers.map(({ name }) => name).join(','),
    ...Object.fromEntries(processes),
  });
}

function configureTomcat(root: Project): void {
  root.apply(checkHostPlugin());
  root.deployment((d) => {
    const servers = tomcatServers(root);
    for (const server of servers) addInstance(root, d, server);
    if (servers.length > 0) configureNodeManager(root, d, servers);
    if (!d.target.includeLocal || runs(root) || !(root.has(appserver) || root.has(tomcat))) return;
    root.site.reporter.warn(
      `Host type '${root.hostType}' is not known to run a server, so it gets no Tomcat instances. If it should, add it to layout.appserverHosts.`,
    );
  });
}

/** Makes each Tomcat instance from the shipped template, and lists them for the node manager. */
export function tomcatPlugin(settings?: Partial<TomcatSettings>): Plugin {
  return rootPlugin('tomcat', configureTomcat, given(tomcat, settings));
}
