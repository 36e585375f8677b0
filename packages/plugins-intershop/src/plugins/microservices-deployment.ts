import type { Plugin, Project } from 'stowline';
import { layoutPath } from '../extensions/layout';
import { type MicroservicesSettings, microservices, runsMicroservices } from '../extensions/microservices';
import { markSecret, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { checkHostPlugin } from './check-host';

function configureMicroservices(root: Project): void {
  root.apply(checkHostPlugin());
  root.deployment((d) => {
    const { port, name, instanceId, configProperties } = root.get(microservices);
    if (d.target.includeShare) {
      const names = Object.entries(configProperties).filter(([key]) => key.startsWith('intershop.naming.service.'));
      setProperties(d, 'serviceNames', layoutPath(root, 'serviceNamesFile'), Object.fromEntries(names));
    }
    if (!runsMicroservices(root)) return;
    const file = d.target.local('microservices/config/environment.properties');
    const identity = { 'eureka.name': name, 'eureka.port': port, 'eureka.instanceId': instanceId };
    setProperties(d, 'microservices', file, { ...identity, ...configProperties });
    if (Object.keys(configProperties).some((key) => /password/i.test(key))) markSecret(d, 'microservices', file);
  });
}

/** Configures the microservices, and tells the appservers their names. */
export function microservicesDeploymentPlugin(settings?: Partial<MicroservicesSettings>): Plugin {
  return rootPlugin('microservices', configureMicroservices, given(microservices, settings));
}
