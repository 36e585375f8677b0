import type { DeploymentConfig, Plugin } from '../api/config';
import { fleetConfigKinds } from '../api/fleet';
import { defaultLimits } from '../api/limits';
import type { TargetFlags } from '../api/target';
import { checkTrust } from '../api/trust';
import { variablesConfigKinds } from '../api/variables';
import { checkOptions, type OptionKinds } from '../support/check-options';
import { StowlineError } from '../support/error';
import { toolVersion } from '../support/version';

export const targetFlagKinds: OptionKinds<TargetFlags> = {
  includeLocal: 'boolean',
  includeShare: 'boolean',
  includeCartridges: 'boolean',
  includeJavadoc: 'boolean',
};

const configKinds: OptionKinds<DeploymentConfig> = {
  repositories: 'array',
  trust: 'object',
  assembly: 'string',
  hostType: 'string',
  environment: 'string',
  environments: 'array',
  components: 'object',
  scripts: 'object',
  target: 'object!',
  plugins: 'array',
  defaultModificationHandler: 'string|function',
  modificationPriorities: 'array',
  purgeUnknownFiles: 'boolean',
  failOnConflict: 'boolean',
  user: 'string',
  userGroup: 'string',
  stateDirectory: 'string',
  postInstallDirectory: 'string',
  keepHistory: 'number',
  limits: 'object',
  configure: 'function',
  ...variablesConfigKinds,
  ...fleetConfigKinds,
};

const pluginKinds: OptionKinds<Plugin> = {
  name: 'string!',
  stowline: 'string',
  config: 'function',
  extend: 'function',
  apply: 'function',
  componentDefault: 'function',
  readValue: 'function',
  modificationHandlers: 'object',
  resourceTypes: 'array',
  steps: 'function',
};

function allOfKind(values: object, kind: string): Record<string, string> {
  return Object.fromEntries(Object.keys(values).map((key) => [key, kind]));
}

function checkPositive(name: string, value: number | undefined): void {
  if (value === undefined || (value >= 1 && Math.floor(value) === value)) return;
  const hint = 'Set it to a whole number, 1 or more.';
  throw new StowlineError({ code: 'INVALID_OPTION', message: `'${name}' is ${value}.`, hint });
}

/** Only a shell expands it, and a directory named `~` is dangerous to clean up. */
function refuseTilde(name: string, path: string | undefined): void {
  if (!path?.startsWith('~')) return;
  const hint = "Give the full path, or build it with homedir() from 'node:os'.";
  throw new StowlineError({ code: 'INVALID_OPTION', message: `'${name}' starts with ~, which is not expanded.`, hint });
}

function checkScriptKey(key: string): void {
  if (/^(\*|[^:*]+:[^:*]+)$/.test(key)) return;
  const hint = "Write it as 'org:name', without a revision, or as '*'.";
  throw new StowlineError({ code: 'INVALID_OPTION', message: `'${key}' under 'scripts' names no module.`, hint });
}

function checkEnvironments(names: readonly string[] | undefined): void {
  if (!names || (names.length > 0 && names.every((name) => typeof name === 'string' && name !== ''))) return;
  const hint = "Write it as ['test', 'production'], or leave it out.";
  throw new StowlineError({ code: 'INVALID_OPTION', message: "'environments' is not a list of names.", hint });
}

export function checkConfig(config: DeploymentConfig): void {
  checkOptions('the config', config, configKinds);
  checkOptions("the config's target", config.target, {
    ...targetFlagKinds,
    localDirectory: 'string!',
    shareDirectory: 'string',
    platform: 'string',
    instanceId: 'string',
    javaHome: 'string',
  });
  const { components = {}, scripts = {}, limits = {} } = config;
  checkOptions("the config's components", components, allOfKind(components, 'string!'));
  checkOptions("the config's scripts", scripts, allOfKind(scripts, 'string!'));
  checkOptions<Record<string, unknown>>("the config's limits", limits, allOfKind(defaultLimits, 'number'));
  for (const [name, value] of Object.entries(limits)) checkPositive(`limits.${name}`, value);
  if (config.trust) checkTrust("the config's trust", config.trust);
  checkEnvironments(config.environments);
  checkPositive('keepHistory', config.keepHistory);
  for (const key of Object.keys(scripts)) checkScriptKey(key);
  refuseTilde('target.localDirectory', config.target.localDirectory);
  refuseTilde('target.shareDirectory', config.target.shareDirectory);
  refuseTilde('postInstallDirectory', config.postInstallDirectory);
  refuseTilde('stateDirectory', config.stateDirectory);
}

export async function checkPlugin(plugin: Plugin): Promise<void> {
  if (typeof plugin === 'function') {
    const hint = 'Call it: write plugin() in the list of plugins.';
    throw new StowlineError({ code: 'INVALID_OPTION', message: 'A plugin in the config is a function.', hint });
  }
  checkOptions('a plugin', plugin, pluginKinds);
  if (plugin.stowline === undefined) return;
  const { satisfies } = await import('semver');
  if (satisfies(toolVersion, plugin.stowline, { includePrerelease: true })) return;
  throw new StowlineError({
    code: 'PLUGIN_INCOMPATIBLE',
    message: `The plugin '${plugin.name}' needs Stowline ${plugin.stowline}, and this is ${toolVersion}.`,
    hint: 'Install versions of the plugin and of Stowline that match.',
  });
}
