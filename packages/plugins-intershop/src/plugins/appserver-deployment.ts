import type { Deployment, Plugin, Project } from 'stowline';
import { type AppserverSettings, appserver, instancePropertiesFile } from '../extensions/appserver';
import { layout } from '../extensions/layout';
import { tomcatServers } from '../extensions/tomcat';
import { webadapter } from '../extensions/webadapter';
import { redirectSource } from '../support/configuration-xml';
import { authority, clusterFile, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { tomcatPlugin } from './tomcat';

function configurePublicUrls(root: Project, d: Deployment): void {
  const front = root.get(webadapter);
  const { webserverHost = front.hostname, webserverPort, webserverSecurePort } = root.get(appserver);
  if (webserverHost === undefined) return;
  setProperties(d, 'webserverUrls', clusterFile(d, 'appserver.properties'), {
    'intershop.WebServerURL': `http://${authority(webserverHost, webserverPort ?? front.port)}`,
    'intershop.WebServerSecureURL': `https://${authority(webserverHost, webserverSecurePort ?? front.securePort)}`,
  });
}

/** The placeholders stay in the path: the share is read by many hosts, and each fills in its own. */
function announceConfigPath(root: Project, d: Deployment): void {
  const marker = root.get(layout).serverNamePlaceholder;
  const directory = root.get(appserver).configPath.replace('${IS_NET_ADRESS}', '${IS_NET_ADDRESS}').replace(/\/+$/, '');
  const base = /^(\$\{IS_(HOME|SHARE)}|[/\\]|\w:)/.test(directory) ? '' : '${IS_HOME}/';
  redirectSource(d, 'configPath', { marker, fileName: `${base}${directory}/${marker}.properties`, scope: 'instance' });
}

function configureAppservers(root: Project): void {
  root.apply(tomcatPlugin());
  root.deployment((d) => {
    for (const { name, appserver: engine } of tomcatServers(root)) {
      setProperties(d, `${name}Properties`, instancePropertiesFile(root, name), {
        'intershop.servletEngine.connector.port': engine?.port,
        'intershop.server.assignedToServerGroup': engine?.serverGroups?.join(','),
      });
    }
    if (!d.target.includeShare) return;
    if (root.has(appserver) || root.has(webadapter)) configurePublicUrls(root, d);
    if (root.has(appserver)) announceConfigPath(root, d);
  });
}

/** Writes each appserver's properties and the shop's public URLs. Applies `tomcatPlugin`. */
export function appserverDeploymentPlugin(settings?: Partial<AppserverSettings>): Plugin {
  return rootPlugin('appserver', configureAppservers, given(appserver, settings));
}
