import { resolve } from 'node:path';
import type { ConfigContext, DeploymentConfig, Plugin } from '../api/config';
import { type HostOverlay, runningRelease } from './release/running-release';

function overlaid(config: DeploymentConfig, host: HostOverlay): DeploymentConfig {
  const { hostType = config.hostType, environment, platform = config.target.platform, variables } = host;
  const own = variables ? [{ name: 'inventory', values: variables }] : [];
  return {
    ...config,
    hostType,
    environment,
    target: { ...config.target, platform: platform ?? host.detectedPlatform },
    variables: [...(config.variables ?? []), ...own],
  };
}

/** A release never holds the key ring, so a relative path to it starts at the installation. */
function withKeyRingIn(directory: string, config: DeploymentConfig): DeploymentConfig {
  const { file = 'deploy.keys.json', passwordFile } = config.keyRing ?? {};
  const keyRing = { file: resolve(directory, file), passwordFile: passwordFile && resolve(directory, passwordFile) };
  return { ...config, keyRing };
}

async function listedHost({ fleet }: DeploymentConfig, context: ConfigContext): Promise<HostOverlay | undefined> {
  return fleet && (await import('./inventory/list-hosts')).findListedHost(fleet, context);
}

/** `host` is the one that a controller evaluates the config for. */
export function fleetPlugins(host: HostOverlay | undefined = runningRelease()?.host): Plugin[] {
  const plugin: Plugin = {
    name: 'fleet',
    async config(given, context): Promise<DeploymentConfig> {
      const config = runningRelease() ? withKeyRingIn(context.installationDirectory, given) : given;
      const overlay = host ?? (await listedHost(config, context));
      return overlay ? overlaid(config, overlay) : config;
    },
  };
  return [plugin];
}
