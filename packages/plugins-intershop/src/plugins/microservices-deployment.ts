import { type Plugin, type Project, secret } from 'stowline';
import { layoutPath } from '../extensions/layout';
import { type MicroservicesSettings, microservices, runsMicroservices } from '../extensions/microservices';
import { markSecrets, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { checkHostPlugin } from './check-host';

function configureMicroservices(root: Project): void {
  root.apply(checkHostPlugin());
  root.deployment((d) => {
    const { port, name, instanceId, configProperties } = root.get(microservices);
    const passwords = Object.entries(configProperties).flatMap(([key, value]) =>
      /password$/i.test(key) ? secret(String(value)) : [],
    );
    if (d.target.includeShare) {
      const names = Object.entries(configProperties).filter(([key]) => key.startsWith('intershop.naming.service.'));
      setProperties(d, 'serviceNames', layoutPath(root, 'serviceNamesFile'), Object.fromEntries(names));
    }
    if (!runsMicroservices(root)) return;
    const file = d.target.local('microservices/config/environment.properties');
    const identity = { 'eureka.name': name, 'eureka.port': port, 'eureka.instanceId': instanceId };
    setProperties(d, 'microservices', file, { ...identity, ...configProperties });
    markSecrets(d, 'microservices', file, passwords);
  });
}

/** Configures the microservices, and tells the appservers their names. */
export function microservicesDeploymentPlugin(settings?: Partial<MicroservicesSettings>): Plugin {
  return rootPlugin('microservices', configureMicroservices, given(microservices, settings));
}
