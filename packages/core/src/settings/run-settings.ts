import { isDeepStrictEqual } from 'node:util';
import type { DeploymentConfig } from '../api/config';
import type { Assembly } from '../api/modules';
import type { AssemblySettings, SettingsScript } from '../api/settings';
import { checkConfig, checkPlugin } from '../config/check-config';
import type { LoadedConfig } from '../config/load-config';
import type { ScriptLoader } from '../scripts/script-loader';
import { scriptError } from '../scripts/script-location';
import { checkOptions, invalid } from '../support/check-options';

/** These have been acted on by the time that the assembly is known. */
const settledKeys = [
  'repositories',
  'trust',
  'assembly',
  'components',
  'hostType',
  'environment',
  'target',
  'stateDirectory',
  'postInstallDirectory',
] as const;

function checkSettings(settings: AssemblySettings): void {
  checkOptions("The assembly's settings", settings, {
    configurations: 'array',
    plugins: 'array',
    scripts: 'object',
    defaultModificationHandler: 'string|function',
    modificationPriorities: 'array',
  });
  const [key] = Object.entries(settings.scripts ?? {}).find(([, script]) => script !== 'default') ?? [];
  if (key)
    throw invalid(`'${key}' under 'scripts' is not 'default'.`, "Supply other scripts by a plugin's componentDefault.");
}

async function amend(config: LoadedConfig, settings: AssemblySettings): Promise<LoadedConfig> {
  const own = config.values;
  const { modificationPriorities: priorities = [] } = own;
  const lacking = settings.modificationPriorities?.filter((name) => !priorities.includes(name)) ?? [];
  const isDefault = (name: string): boolean => name === 'default';
  let values: DeploymentConfig = {
    ...own,
    scripts: { ...settings.scripts, ...own.scripts },
    defaultModificationHandler: own.defaultModificationHandler ?? settings.defaultModificationHandler,
    // The assembly's rank above the default and below the operator's.
    modificationPriorities: own.modificationPriorities
      ? priorities.toSpliced(priorities.findIndex(isDefault) + 1, 0, ...lacking)
      : settings.modificationPriorities,
  };
  for (const plugin of settings.plugins ?? []) await checkPlugin(plugin);
  const added = (settings.plugins ?? []).filter(({ name }) => !config.plugins.some((plugin) => plugin.name === name));
  for (const plugin of added) {
    values = (await plugin.config?.(values, { ...config.context, ...config.site })) ?? values;
    const key = settledKeys.find((settled) => !isDeepStrictEqual(values[settled], own[settled]));
    if (key)
      throw invalid(`The plugin '${plugin.name}' changes '${key}' too late.`, "List it in the operator's config.");
  }
  checkConfig(values);
  const builtIn = config.plugins.filter((plugin) => !own.plugins?.includes(plugin));
  // The operator's plugin of the same name takes the place of the assembly's, as the order decides who has the last word.
  const listed = (settings.plugins ?? []).map(
    (plugin) => config.plugins.find(({ name }) => name === plugin.name) ?? plugin,
  );
  return { ...config, values, plugins: [...new Set([...builtIn, ...listed, ...config.plugins])] };
}

/** Runs an assembly's settings script, and lays the operator's config over what it says. */
export async function runSettings(
  file: string,
  assembly: Assembly,
  config: LoadedConfig,
  loader: ScriptLoader,
  isGroovy: boolean,
): Promise<{ config: LoadedConfig; confs: readonly string[] }> {
  try {
    const script = isGroovy
      ? (await loader.groovy()).readSettings(file, config.site.configDirectory)
      : ((await loader.defaultExportOf(file)) as SettingsScript);
    const settings = typeof script === 'function' ? await script({ ...config.context, assembly }) : script;
    checkSettings(settings);
    for (const conf of settings.configurations ?? []) {
      if (assembly.membersOf(conf).length > 0) continue;
      config.site.reporter.warn(`The assembly's settings ask for the conf '${conf}', which has no members.`);
    }
    return { config: await amend(config, settings), confs: settings.configurations ?? [] };
  } catch (error) {
    throw scriptError(error, file);
  }
}
