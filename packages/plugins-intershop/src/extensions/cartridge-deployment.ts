import { resolve } from 'node:path';
import type { Extension, Project } from 'stowline';
import { flag, text } from '../support/checks';
import { defineSettings } from '../support/define-settings';
import { developer } from './developer';
import { expandPath, unknownPlaceholders } from './layout';

export interface CartridgeDeploymentSettings {
  /** Holds the cartridges and their list. It starts with `${IS_HOME}` or `${IS_SHARE}`. */
  readonly cartridgesPath: string;
  /** A plain path, in place of `cartridgesPath`. */
  readonly cartridgesDirectory?: string;
  /** Whether the `share` archives are deployed. Default: the target's. */
  readonly includeShare: boolean;
  /** Where the `share` archives go. Default: the target's. */
  readonly shareDirectory: string;
  /** Whether the Javadoc is deployed. Default: `developer`'s, and never for a source cartridge. */
  readonly includeJavadoc: boolean;
  /** Where the Javadoc goes. Default: `developer`'s. */
  readonly javadocDirectory: string;
}

/** A host that deploys no cartridges expects them on the side that it does not deploy. */
function defaultPath({ target: { includeShare, includeLocal, includeCartridges } }: Project): string {
  const isLocal = includeShare ? !includeCartridges : includeLocal && includeCartridges;
  return isLocal ? '${IS_HOME}/cartridges' : '${IS_SHARE}/system/cartridges';
}

/** Where cartridges go, and which of their parts this host gets. */
export const cartridgeDeployment: Extension<CartridgeDeploymentSettings> = defineSettings<CartridgeDeploymentSettings>({
  name: 'cartridgeDeployment',
  checks: {
    cartridgesPath: text,
    cartridgesDirectory: text,
    includeShare: flag,
    shareDirectory: text,
    includeJavadoc: flag,
    javadocDirectory: text,
  },
  defaults(project): CartridgeDeploymentSettings {
    const { includeJavadoc, javadocDirectory, sourceCartridges } = project.get(developer);
    return {
      cartridgesPath: defaultPath(project.root),
      includeShare: project.target.includeShare,
      shareDirectory: project.target.shareDirectory,
      includeJavadoc: includeJavadoc && ![sourceCartridges].flat().includes(project.name),
      javadocDirectory,
    };
  },
  faults: ({ cartridgesPath }) => unknownPlaceholders('cartridgesPath', cartridgesPath),
});

/** A directory to deploy to: a relative one starts where the config's `target` does. */
export function destination(project: Project, path: string): string {
  return resolve(project.site.installationDirectory, path);
}

/** Where this project's cartridges lie; for the root, also the cartridge list. */
export function cartridgesDirectory(project: Project): string {
  const { cartridgesDirectory: directory, cartridgesPath } = project.get(cartridgeDeployment);
  return directory === undefined ? expandPath(project, cartridgesPath) : destination(project, directory);
}
