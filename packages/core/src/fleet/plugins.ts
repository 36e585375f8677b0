import { resolve } from 'node:path';
import type { ConfigContext, DeploymentConfig, Plugin } from '../api/config';
import { StowlineError } from '../support/error';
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

/** A file of variables that is `optional` would otherwise be missed in silence. */
function refuseUnserved(context: ConfigContext): void {
  for (const key of ['hostType', 'environment'] as const) {
    const served = runningRelease()?.serves?.[key];
    if (!served || served.includes(context[key] ?? '')) continue;
    const message = `This bundle was made for ${served.join(', ')}, and not for ${context[key]}.`;
    throw new StowlineError({ code: 'NOT_IN_RELEASE', message, hint: 'Make a bundle for it.' });
  }
}

/** Signatures are checked when a release is made. The config may ask for them only now, as for another environment. */
function refuseUnverified({ trust }: DeploymentConfig): void {
  if (!trust || !runningRelease()?.isUnverified) return;
  throw new StowlineError({
    code: 'SIGNATURE_MISSING',
    message: "The config has 'trust' here, and had none where this release was made, so no signature was checked.",
    hint: 'Make the release again, with the --environment and -P of this run.',
  });
}

async function listedHost({ fleet }: DeploymentConfig, context: ConfigContext): Promise<HostOverlay | undefined> {
  return fleet && (await import('./inventory/list-hosts')).findListedHost(fleet, context);
}

/** `host` is the one that a controller evaluates the config for. */
export function fleetPlugins(host: HostOverlay | undefined = runningRelease()?.host): Plugin[] {
  const plugin: Plugin = {
    name: 'fleet',
    async config(given, context): Promise<DeploymentConfig> {
      refuseUnserved(context);
      refuseUnverified(given);
      const config = runningRelease() ? withKeyRingIn(context.installationDirectory, given) : given;
      const overlay = host ?? (await listedHost(config, context));
      return overlay ? overlaid(config, overlay) : config;
    },
  };
  return [plugin];
}
