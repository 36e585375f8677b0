import { defineExtension, type Plugin, type Project } from 'stowline';
import { appserver } from '../extensions/appserver';
import { eureka, runsEurekaServer } from '../extensions/eureka';
import { runs } from '../extensions/layout';
import { microservices, runsMicroservices } from '../extensions/microservices';
import { missingServerSettings, tomcat, tomcatServers } from '../extensions/tomcat';
import { webadapter } from '../extensions/webadapter';
import type { Port } from '../support/define-settings';
import { rootPlugin } from '../support/root-plugin';

/** Each port that this host listens on, by its use. */
function boundPorts(root: Project): Record<string, Port | undefined> {
  const ports: Record<string, Port | undefined> = {};
  for (const { name, port, securePort, shutdownPort, appserver: engine } of tomcatServers(root)) {
    ports['the node manager'] = root.get(tomcat).nodemanagerJmxPort;
    ports[`the shutdown port of ${name}`] = shutdownPort;
    ports[`the HTTP port of ${name}`] = port;
    ports[`the HTTPS port of ${name}`] = securePort;
    ports[`the servlet engine of ${name}`] = engine?.port;
  }
  if (root.has(webadapter) && runs(root, 'webserver')) {
    const { port, securePort, useSSLBox, sslBoxSecuredPort } = root.get(webadapter);
    ports['webadapter.port'] = port;
    if (useSSLBox) ports['webadapter.sslBoxSecuredPort'] = sslBoxSecuredPort;
    else ports['webadapter.securePort'] = securePort;
  }
  if (runsEurekaServer(root)) ports['eureka.serverPort'] = root.get(eureka).serverPort;
  if (runsMicroservices(root)) ports['microservices.port'] = root.get(microservices).port;
  return ports;
}

function portClashes(root: Project): string[] {
  const uses = new Map<number, string[]>();
  for (const [use, port] of Object.entries(boundPorts(root))) {
    if (Number(port) > 0) uses.set(Number(port), [...(uses.get(Number(port)) ?? []), use]);
  }
  return [...uses].flatMap(([port, all]) =>
    all.length > 1 ? `port ${port} is taken by ${all.join(' and by ')}.` : [],
  );
}

function missingSettings(root: Project): string[] {
  const { webserverHost, webserverPort, webserverSecurePort } = root.get(appserver);
  const hasPublicPort = root.target.includeShare && (webserverPort ?? webserverSecurePort) !== undefined;
  const lacksHost = hasPublicPort && (webserverHost ?? root.get(webadapter).hostname) === undefined;
  return [...missingServerSettings(root), ...(lacksHost ? ['appserver.webserverHost'] : [])];
}

/** An extension without settings, so that faults between blocks are reported together with those within them. */
const host = defineExtension({
  name: 'intershop',
  defaults: {},
  validate(_, root): string[] {
    const missing = missingSettings(root);
    const lack = missing.length > 0 ? [`host type '${root.hostType}' also needs ${missing.join(', ')}.`] : [];
    return [...lack, ...portClashes(root)];
  },
});

/** Applied by each plugin that gives a server its ports. */
export function checkHostPlugin(): Plugin {
  return rootPlugin('check-host', (root) => root.set(host, {}));
}
