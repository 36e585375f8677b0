import { resolve } from 'node:path';
import type { ConfigContext, DeploymentConfig, DeploymentExport, Plugin } from '../api/config';
import { defaultLimits, type Limits } from '../api/limits';
import type { Site } from '../api/resource-type';
import type { ScriptLoader } from '../scripts/script-loader';
import { scriptError } from '../scripts/script-location';
import { StowlineError } from '../support/error';
import { realPathOf, spelledPathOf } from '../support/files';
import { isWithin } from '../support/paths';
import { checkConfig, checkPlugin } from './check-config';

export const defaultStateDirectory = '.deploy';

/** The operator's config with the command line laid over it and its paths made absolute. */
export interface LoadedConfig {
  readonly file: string;
  readonly values: DeploymentConfig;
  readonly context: ConfigContext;
  readonly site: Site;
  readonly localDirectory: string;
  readonly shareDirectory: string;
  readonly limits: Limits;
  /** The built-in ones first. */
  readonly plugins: readonly Plugin[];
}

export interface ConfigRequest {
  readonly file: string;
  readonly context: ConfigContext;
  readonly site: Omit<Site, 'stateDirectory'>;
  readonly loader: ScriptLoader;
  readonly builtInPlugins: readonly Plugin[];
}

async function evaluate({ file, loader, context }: ConfigRequest): Promise<DeploymentConfig> {
  const exported = (await loader.defaultExportOf(file)) as DeploymentExport | undefined;
  const notAConfig = new StowlineError({
    code: 'NOT_A_DEPLOYMENT',
    message: `${file} does not export a deployment.`,
    hint: "Write 'export default defineDeployment({ … })'. If this is a component's script, name the operator's config with --config.",
  });
  if (typeof exported === 'function' && 'isComponent' in exported) throw notAConfig;
  const config = typeof exported === 'function' ? await exported(context) : exported;
  if (!config || Object.keys(config).length === 0) throw notAConfig;
  return config;
}

function refuseUnsafeTarget(directory: string, { configDirectory, installationDirectory, stateDirectory }: Site): void {
  const real = realPathOf(directory);
  const held = [configDirectory, installationDirectory, stateDirectory].find((own) => isWithin(real, realPathOf(own)));
  const inState = isWithin(realPathOf(stateDirectory), real);
  if (!held && !inState) return;
  throw new StowlineError({
    code: 'UNSAFE_TARGET',
    message: held
      ? `The target ${directory} is or contains ${held}, which holds the deployment's own files.`
      : `The target ${directory} lies inside the state, ${stateDirectory}.`,
    hint: "Choose a target beside or beneath the config's folder, such as './out'.",
  });
}

export async function loadConfig(request: ConfigRequest): Promise<LoadedConfig> {
  const { file } = request;
  try {
    let values = await evaluate(request);
    checkConfig(values);
    const plugins = [...request.builtInPlugins, ...(values.plugins ?? [])];
    const contextOf = (config: DeploymentConfig): ConfigContext => ({
      ...request.context,
      hostType: request.context.hostType ?? config.hostType,
      environment: request.context.environment ?? config.environment,
    });
    for (const plugin of plugins) {
      await checkPlugin(plugin);
      values = (await plugin.config?.(values, { ...contextOf(values), ...request.site })) ?? values;
    }
    checkConfig(values);
    const base = request.site.installationDirectory;
    const site = {
      ...request.site,
      stateDirectory: spelledPathOf(resolve(base, values.stateDirectory ?? defaultStateDirectory)),
      postInstallDirectory: values.postInstallDirectory ? resolve(base, values.postInstallDirectory) : undefined,
    };
    const localDirectory = spelledPathOf(resolve(base, values.target.localDirectory));
    const shareDirectory = spelledPathOf(resolve(base, values.target.shareDirectory ?? localDirectory));
    for (const directory of new Set([localDirectory, shareDirectory])) refuseUnsafeTarget(directory, site);
    const limits = { ...defaultLimits, ...values.limits };
    return { file, values, context: contextOf(values), site, localDirectory, shareDirectory, limits, plugins };
  } catch (error) {
    throw scriptError(error, file);
  }
}
