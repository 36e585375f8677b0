import type { Project, TaskContext } from 'stowline';
import { gradleScriptIn, repositoriesVariable, withAbsolutePaths } from './gradle-script';
import type { Build } from './options';
import { runDeploy } from './run-program';

export function isSet({ properties }: Build, flag: string): boolean {
  return (properties[flag] ?? 'false') !== 'false';
}

/** Builds the assembly with the versions that `propertiesFile` holds. */
export async function assemble(build: Build, args: readonly string[], context: TaskContext): Promise<void> {
  const versions = Object.entries(build.properties).filter(([name]) => /^(version|filter)\./.test(name));
  const properties = versions.flatMap(([name, value]) => ['-P', `${name}=${value}`]);
  const variables = { [repositoriesVariable]: withAbsolutePaths(build.repositories, build.directory) };
  const isGradle = gradleScriptIn(build.assemblyDirectory, 'assembly.config.ts') !== undefined;
  await runDeploy(['assemble', build.assemblyDirectory, ...properties, ...args], context, isGradle ? variables : {});
}

export function addServerTasks(root: Project, build: Build): void {
  const onServer =
    (...args: string[]) =>
    async (context: TaskContext): Promise<void> => {
      const { changes = [] } = await runDeploy([...args, '-P', 'buildPart=server'], context);
      context.reporter.info(`Paths changed in ${build.serverDirectory}: ${changes.length}.`);
    };
  const enabled = !isSet(build, 'skipDeployment');
  root.tasks.add('assembleForServer', {
    description: 'Builds the assembly into a repository of its own.',
    enabled,
    async action(context): Promise<void> {
      const destination = ['--to', build.repository, '--revision', build.publicationRevision, '--overwrite'];
      await assemble(build, destination, context);
    },
  });
  root.tasks.add('undeployServer', { description: "Removes the server's files.", action: onServer('undeploy') });
  root.tasks.add('deployServer', {
    description: 'Builds the assembly and deploys it as environment.properties says.',
    dependsOn: 'assembleForServer',
    mustRunAfter: 'undeployServer',
    enabled,
    action: onServer('deploy'),
  });
  root.tasks.add('deployCartridges', {
    description: 'Builds the assembly and deploys the source cartridges, or those of -P cartridges.',
    dependsOn: 'assembleForServer',
    mustRunAfter: ['undeployServer', 'deployServer'],
    enabled,
    action: onServer('run', ':deployCartridges'),
  });
  root.tasks.add('configurePlainEncryption', {
    description: "Turns off the server's encryption until the next deployServer, so that others can use its dump.",
    mustRunAfter: ['deployServer', 'deployCartridges'],
    action: onServer('run', ':deployPlainEncryptionFiles', '-P', 'plainEncryption=true'),
  });
  root.tasks.get('deploy').dependsOn('deployServer');
}
