import type { Deployment, Plugin, Project } from 'stowline';
import { appserver } from '../extensions/appserver';
import {
  type EurekaClient,
  type EurekaSettings,
  eureka,
  eurekaClients,
  runsEurekaServer,
  serverUrlOf,
} from '../extensions/eureka';
import { layout, layoutPath } from '../extensions/layout';
import { microservices } from '../extensions/microservices';
import { solr } from '../extensions/solr';
import { type Properties, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { checkHostPlugin } from './check-host';

/** The name that a client registers under, and those that it looks up. */
function namesOf(root: Project, client: EurekaClient): Properties {
  const { appserverNameKey, solrNameKey } = root.get(layout);
  const appserverName = root.get(appserver).serviceAppName;
  const solrName = root.get(solr).serviceAppName;
  return {
    appserver: { 'eureka.name': appserverName, [solrNameKey]: solrName },
    webadapter: { [appserverNameKey]: appserverName },
    solr: { 'eureka.name': solrName },
    microservices: { 'eureka.name': root.get(microservices).name, [appserverNameKey]: appserverName },
  }[client];
}

function configureServer(root: Project, d: Deployment, settings: EurekaSettings): void {
  setProperties(d, 'eurekaServer', layoutPath(root, 'eurekaServerFile'), {
    'server.port': settings.serverPort,
    'eureka.instance.hostname': settings.serverHostName,
    'eureka.client.serviceUrl.defaultZone': settings.serverReplicaUrl ?? serverUrlOf(settings),
    'eureka.environment': settings.serverEnvironment,
  });
}

function configureEureka(root: Project): void {
  root.apply(checkHostPlugin());
  root.deployment((d) => {
    if (!root.has(eureka)) return;
    const settings = root.get(eureka);
    if (runsEurekaServer(root)) configureServer(root, d, settings);
    const zones = Object.entries({ default: serverUrlOf(settings), ...settings.serviceUrls });
    const urls = Object.fromEntries(zones.map(([zone, url]) => [`eureka.serviceUrl.${zone}`, url]));
    for (const client of eurekaClients(root)) {
      setProperties(d, `${client}Eureka`, layoutPath(root, `${client}EurekaFile`), {
        ...urls,
        ...namesOf(root, client),
      });
    }
  });
}

/** Configures a Eureka server, and the clients that register there. */
export function eurekaDeploymentPlugin(settings?: Partial<EurekaSettings>): Plugin {
  return rootPlugin('eureka', configureEureka, given(eureka, settings));
}
