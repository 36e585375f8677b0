import { dirname } from 'node:path';
import {
  type ConfigContext,
  type DeploymentConfig,
  type DeploymentExport,
  type Plugin,
  type SettingsScript,
  StowlineError,
} from 'stowline';
import { at, toPlain, unsupported } from '../../groovy';
import { buildOf, newInvocation } from '../build';
import { resolved, textsOf } from '../values';
import { takeFirstLook } from './first-look';
import { Settings } from './settings';

function configFrom(file: string, context: ConfigContext): DeploymentConfig {
  const settings = new Settings(newInvocation(dirname(file), context.properties), context);
  settings.runOperatorScript(file);
  const { assembly, hostTypes, repositories, configurations } = settings.bootstrap;
  const keys = toPlain(settings.configKeys.values) as Partial<DeploymentConfig>;
  if (configurations)
    throw at(configurations.position, () =>
      unsupported("Only the assembly can set 'configurations'.", 'Choose a host type.'),
    );
  if (assembly === undefined && !keys.components) {
    const hint = "Write deploymentBootstrap { assembly('org:name:revision') { … } }.";
    throw new StowlineError({ code: 'NOT_A_DEPLOYMENT', message: `${file} names no assembly.`, hint });
  }
  const { target, ...installation } = takeFirstLook(
    file,
    newInvocation(dirname(file), context.properties),
    context,
  ).toConfig();
  return {
    ...installation,
    ...hostTypes.chosen,
    assembly,
    repositories: repositories.list(),
    ...keys,
    target: { ...(target as DeploymentConfig['target']), ...hostTypes.flags, ...keys.target },
    // Closures keep what they have changed, so each evaluation of the projects runs the script anew.
    plugins: [{ name: 'settings.gradle', apply: (root) => buildOf(root).takeOperatorSettings(file) }],
  };
}

export function readSettingsGradle(file: string): DeploymentExport {
  return (context) => configFrom(file, context);
}

/** An assembly's `deploy-settings.gradle`. */
export function readSettings(file: string, configDirectory: string): SettingsScript {
  return (context) => {
    const settings = new Settings(newInvocation(configDirectory, context.properties), context);
    settings.runAssemblyScript(file);
    const { hostTypes, configurations: { position, value } = {} } = settings.bootstrap;
    const plugins = [
      {
        name: 'deploy-settings.gradle',
        apply: (root) => buildOf(root).settings.runAssemblyScript(file),
      } satisfies Plugin,
    ];
    for (const key of ['hostType', 'environment'] as const) {
      if (context[key] !== undefined || (hostTypes.chosen[key] ?? 'all') === 'all') continue;
      const message = `The assembly's settings choose the ${key} '${hostTypes.chosen[key]}', which only the config can.`;
      throw new StowlineError({ code: 'GROOVY_SCRIPT', message, hint: `Name the ${key} in the config.` });
    }
    if (!position) return { plugins };
    return at(position, () => {
      const [wanted, usual] = [textsOf(resolved(value ?? null)), hostTypes.configurations];
      const dropped = usual.find((conf) => !wanted.includes(conf) && context.assembly.membersOf(conf).length > 0);
      if (dropped)
        throw unsupported(`'configurations' leaves out '${dropped}', and Stowline can only add to a host's.`);
      return { plugins, configurations: wanted.filter((conf) => !usual.includes(conf)) };
    });
  };
}
