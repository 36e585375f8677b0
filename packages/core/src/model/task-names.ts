export const rootPath = ':';

/** The absolute form of a task name as a script of `project` writes it. */
export function taskPath(project: string, name: string): string {
  if (name.startsWith(':')) return name;
  return project === rootPath ? `:${name}` : `${project}:${name}`;
}

/** For people, to whom a lone colon says nothing. */
export function projectLabel(project: string): string {
  return project === rootPath ? '(root)' : project;
}

export function projectOfTask(task: string): string {
  return task.slice(0, task.lastIndexOf(':')) || rootPath;
}

export function fileSetTaskName(fileSet: string): string {
  return `deploy${fileSet.charAt(0).toUpperCase()}${fileSet.slice(1)}Files`;
}
