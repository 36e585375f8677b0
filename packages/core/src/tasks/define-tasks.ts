import type { TaskOptions } from '../api/tasks';
import type { ProjectGraph, ProjectNode } from '../model/project-node';
import { fileSetTaskName, rootPath, taskPath } from '../model/task-names';
import type { TaskRegistry } from '../model/task-registry';
import type { Declared } from '../scripts/script-location';
import { throwProblems } from '../support/error';
import { suggest } from '../support/suggest';

export const deployTask = ':deploy';
export const undeployTask = ':undeploy';
const listingTask = ':listing';

function defineProjectTasks({ path, declarations }: ProjectNode, tasks: TaskRegistry): void {
  const resourceTask = (name: string, description: string, declared?: Declared): string =>
    tasks.define(taskPath(path, name), { kind: 'resource', description, declared }).path;
  const group = (name: string, description: string, members: string[]): string => {
    const node = tasks.define(taskPath(path, name), { kind: 'group', description });
    node.dependsOn.push(...members);
    node.members = members;
    return node.path;
  };
  const fileSets = declarations.files.all.map(({ name, declared }) =>
    resourceTask(fileSetTaskName(name), `Deploys the file set '${name}'.`, declared),
  );
  const resourceTasks = new Set(declarations.resources.all.map(({ task }) => task));
  group('deploy', path === rootPath ? 'Deploys everything.' : 'Deploys this component.', [
    group('deployFiles', 'Deploys all file sets.', fileSets),
    resourceTask('deployLinks', 'Deploys the links.'),
    resourceTask('deployDirectories', 'Deploys the declared directories.'),
    resourceTask('deployPermissions', 'Applies the permissions.'),
    ...[...resourceTasks].map((name) => resourceTask(name, 'Deploys resources of a plugin.')),
  ]);
}

/** Adds the tasks that follow from the declarations, and checks that every task which a script named exists. */
export function defineTasks({ projects, tasks }: ProjectGraph, writeListing: TaskOptions['action']): void {
  for (const project of projects.values()) defineProjectTasks(project, tasks);
  const componentTasks = [...projects.keys()].slice(1).map((path) => taskPath(path, 'deploy'));
  const deploy = tasks.nodes.get(deployTask);
  deploy?.dependsOn.push(...componentTasks);
  deploy?.members.push(...componentTasks);
  tasks.define(undeployTask, { kind: 'resource', description: 'Removes all that the index holds.' });
  const listing = tasks.define(listingTask, {
    kind: 'action',
    description: 'Writes listing.txt.',
    action: writeListing,
  });
  const all = [...tasks.nodes.values()];
  listing.mustRunAfter.push(...all.filter((node) => node.definition?.kind === 'resource').map((node) => node.path));

  const defined = all.filter((node) => node.definition).map((node) => node.path);
  throwProblems(
    all
      .filter((node) => !node.definition)
      .map(({ path, mentioned }) => ({
        code: 'UNKNOWN_TASK',
        message: `There is no task ${path}.`,
        hint: suggest(path, defined),
        location: mentioned?.(),
      })),
  );
}
