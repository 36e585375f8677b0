import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type DeploymentConfig, type DeploymentExport, type Plugin, StowlineError, suggest } from 'stowline';
import { intershop } from '../intershop';
import { addDatabaseTasks } from './database-tasks';
import { dumpConfig, dumpKinds } from './dump-config';
import { readEnvironment } from './environment-properties';
import { gradleScriptIn, withAbsoluteOptions } from './gradle-script';
import {
  type AssemblyBuildOptions,
  type Build,
  buildOf,
  gradleUserProperties,
  type Properties,
  propertiesFileOf,
} from './options';
import { addReleaseTasks } from './release-tasks';
import { serverConfig } from './server-config';
import { addServerTasks } from './server-tasks';
import { addSetTasks, readComponentSet } from './set-tasks';
import { storedProperties } from './stored-properties';

/** Deploys nothing itself, and has a state of its own, so that no command on it can take the server's files for obsolete. */
function tasksConfig(build: Build): DeploymentConfig {
  return {
    target: { localDirectory: join(build.buildDirectory, 'tasks') },
    stateDirectory: join(build.buildDirectory, '.deploy'),
    configure(root): void {
      addServerTasks(root, build);
      addDatabaseTasks(root, build);
      addReleaseTasks(root, build);
      addSetTasks(root, build.propertiesFile ?? gradleUserProperties(), (context) =>
        Promise.all(build.componentSets.map((folder) => readComponentSet(folder, build.properties, context))),
      );
    },
  };
}

/** The options lie over what a `build.gradle` says. */
async function readBuild(options: AssemblyBuildOptions, given: Properties, directory: string): Promise<Build> {
  const properties = { ...(await storedProperties(propertiesFileOf(options, directory))), ...given };
  const folder = options?.assemblyDirectory ?? (existsSync(join(directory, 'assembly')) ? 'assembly' : '.');
  const file = gradleScriptIn(resolve(directory, String(folder)), 'assembly.config.ts');
  if (!file) return buildOf(options, properties, directory);
  const read = (await import('../gradle-assembly/read-loop-options')).readLoopOptions(
    file,
    withAbsoluteOptions(properties, directory),
  );
  const merged = { ...read.options, ...options };
  const isSet = merged.componentSets?.includes(read.options.assemblyDirectory ?? '');
  if (merged.repositories || isSet)
    return buildOf({ ...merged, repositories: merged.repositories ?? [] }, read.properties, directory);
  const hint = "Add a block 'repositories' or an init script, or pass --repository.";
  throw new StowlineError({ code: 'MISSING_OPTION', message: 'No repository is named.', hint, location: file });
}

function choosePart(options: AssemblyBuildOptions): Plugin {
  return {
    name: 'intershop:assembly-build',
    async config({ plugins }, { properties, configDirectory }): Promise<DeploymentConfig> {
      const build = await readBuild(options, properties, configDirectory);
      // Read for every part, which makes its password a secret in the output of the tools too.
      const values = await readEnvironment(build.environmentProperties);
      const { buildPart, dumpVersion } = properties;
      if (buildPart === undefined) return { ...tasksConfig(build), plugins };
      if (buildPart === 'server') return { ...serverConfig(build, values), plugins };
      const kind = dumpKinds.find((known) => known === buildPart);
      if (kind) return { ...dumpConfig(build, kind, dumpVersion), plugins };
      const hint = suggest(buildPart, ['server', ...dumpKinds]);
      throw new StowlineError({ code: 'UNKNOWN_NAME', message: `There is no buildPart '${buildPart}'.`, hint });
    },
  };
}

/**
 * The default export of a developer's `deploy.config.ts`: tasks that build an assembly and run a server from it.
 * They run this config again with `-P buildPart=…`, as the deployment of that server or of a dump.
 */
export function defineAssemblyBuild(options: AssemblyBuildOptions): DeploymentExport {
  return ({ properties }): DeploymentConfig => {
    const isServer = properties.buildPart === 'server';
    return {
      // Other plugins read the config before it is replaced, so they must find their settings here.
      ...(isServer ? options?.server : {}),
      target: { localDirectory: 'build' },
      plugins: [choosePart(options), ...(isServer ? [intershop(), ...(options?.server?.plugins ?? [])] : [])],
    };
  };
}
