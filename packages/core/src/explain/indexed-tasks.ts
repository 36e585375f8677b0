import { realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { findConfig } from '../config/find-config';
import { defaultStateDirectory } from '../config/load-config';
import { projectOfTask, rootPath, taskPath } from '../model/task-names';
import { readIndex } from '../state/index-file';

const tasksOfEveryProject = ['deploy', 'deployFiles', 'deployLinks', 'deployDirectories', 'deployPermissions'];

function owningTasks(directory: string): string[] {
  const installationDirectory = realpathSync(directory);
  const stateDirectory = join(installationDirectory, defaultStateDirectory);
  const { header, records } = readIndex({ installationDirectory, stateDirectory });
  return [...new Set([...records.values(), ...(header?.resources ?? [])].map(({ task }) => task))];
}

/**
 * The task names that are known without running a script, not even the config: those that every project has, and those
 * that own something in the index at its default place.
 */
export function indexedTasks(workingDirectory: string, config?: string, installation?: string): string[] {
  let owners: string[] = [];
  try {
    owners = owningTasks(
      installation ? resolve(workingDirectory, installation) : dirname(findConfig(workingDirectory, config)),
    );
  } catch {
    // The command that is being typed will say what is wrong.
  }
  const projects = [rootPath, ...owners.map(projectOfTask)];
  const paths = [...owners, ...projects.flatMap((path) => tasksOfEveryProject.map((name) => taskPath(path, name)))];
  return [...new Set([...paths, ...paths.map((path) => path.slice(path.lastIndexOf(':') + 1))])].sort();
}
