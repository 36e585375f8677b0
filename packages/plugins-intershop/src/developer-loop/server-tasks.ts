import type { Project, TaskContext } from 'stowline';
import type { Build } from './options';
import { runDeploy } from './run-program';

export function isSet({ properties }: Project, flag: string): boolean {
  return (properties[flag] ?? 'false') !== 'false';
}

export function addServerTasks(root: Project, build: Build): void {
  const onServer =
    (...args: string[]) =>
    async (context: TaskContext): Promise<void> => {
      const { changes = [] } = await runDeploy([...args, '-P', 'buildPart=server'], context);
      context.reporter.info(`Paths changed in ${build.serverDirectory}: ${changes.length}.`);
    };
  const enabled = !isSet(root, 'skipDeployment');
  root.tasks.add('assembleForServer', {
    description: 'Builds the assembly into a repository of its own.',
    enabled,
    async action(context): Promise<void> {
      const destination = ['--to', build.repository, '--revision', build.publicationRevision, '--overwrite'];
      await runDeploy(['assemble', build.assemblyDirectory, ...destination], context);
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
