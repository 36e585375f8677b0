import type { ProjectGraph } from '../model/project-node';
import { fileSetTaskName, rootPath, taskPath } from '../model/task-names';

export interface FileSetVersion {
  /** As plans show it: `tool`, or `web/tool` in the component `web`. No module has such a name. */
  readonly name: string;
  readonly task: string;
  readonly version: string;
}

/** Of the file sets that state one. */
export function declaredVersions({ projects }: ProjectGraph): FileSetVersion[] {
  return [...projects.values()]
    .flatMap(({ declarations }) => declarations.files.all)
    .flatMap(({ name, project, options: { version } }) =>
      version
        ? {
            name: project === rootPath ? name : `${project.slice(1)}/${name}`,
            task: taskPath(project, fileSetTaskName(name)),
            version,
          }
        : [],
    );
}

/** What is installed after a run: a set whose task is left out keeps its version, as it keeps its files. */
export function versionsAfter(
  graph: ProjectGraph,
  running: ReadonlySet<string>,
  earlier: readonly FileSetVersion[] = [],
): FileSetVersion[] | undefined {
  const versions = [
    ...declaredVersions(graph).filter(({ task }) => running.has(task)),
    ...earlier.filter(({ task }) => !running.has(task) && graph.tasks.nodes.has(task)),
  ];
  return versions.length > 0 ? versions.sort((a, b) => (a.name < b.name ? -1 : 1)) : undefined;
}
