import { type ComponentScript, fixSettings, type Plugin, type Project } from 'stowline';
import { cartridgesOf } from '../cartridges/membership';
import {
  type CartridgeDeploymentSettings,
  cartridgeDeployment,
  cartridgesDirectory,
} from '../extensions/cartridge-deployment';
import { given, rootPlugin } from '../support/root-plugin';
import { cartridgeDeploymentPlugin } from './cartridge-deployment';
import { addArchives, infrastructureDeploymentPlugin } from './infrastructure-deployment';

function deployByMembership(project: Project): void {
  const { module } = project;
  const { all, ofHostType } = cartridgesOf(project);
  const isCartridge = module !== undefined && all.includes(module);
  project.apply(isCartridge ? cartridgeDeploymentPlugin() : infrastructureDeploymentPlugin());
  if (!isCartridge || !ofHostType.has(module)) return;
  project.deployment((d) => d.target.includeLocal && addArchives(project, d, 'local', d.target.localDirectory));
}

/** Deploys each module that has no script: as a cartridge if the assembly lists it as one, else as infrastructure. */
export function configureCartridgesPlugin(settings?: Partial<CartridgeDeploymentSettings>): Plugin {
  return {
    ...rootPlugin(
      'configure-cartridges',
      (root) => root.set(fixSettings, { cartridgesDirectory }),
      given(cartridgeDeployment, settings),
    ),
    componentDefault: (): ComponentScript => deployByMembership,
  };
}
