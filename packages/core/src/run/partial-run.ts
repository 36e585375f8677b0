import type { ProjectGraph } from '../model/project-node';
import { projectOfTask, taskPath } from '../model/task-names';
import { moduleKey } from '../repository/module-id';
import type { Index, IndexHeader } from '../state/records';
import type { DesiredState } from '../tasks/collect-desired';
import type { Schedule } from '../tasks/schedule';

/** The projects with something to deploy or remove that the run leaves out. */
function unfinishedProjects(graph: ProjectGraph, schedule: Schedule, desired: DesiredState, index: Index): Set<string> {
  const tasks = new Set(desired.resources.map(({ task }) => task));
  for (const { claimant } of desired.tree.entries.values()) tasks.add(claimant.task);
  for (const { task, type } of index.records.values()) if (type !== 'directory') tasks.add(task);
  for (const { path, declarations } of graph.projects.values())
    if (declarations.permissions.all.length > 0) tasks.add(taskPath(path, 'deployPermissions'));
  const isLeftOut = (task: string): boolean =>
    graph.tasks.nodes.has(task) && !schedule.running.has(task) && !schedule.disabled.has(task);
  return new Set([...tasks].filter(isLeftOut).map(projectOfTask));
}

/** A partial run records only what it deployed: a module keeps its earlier revision until all of its tasks have run. */
export function headerOfPart(
  whole: IndexHeader,
  graph: ProjectGraph,
  schedule: Schedule,
  desired: DesiredState,
  index: Index,
): IndexHeader {
  const unfinished = unfinishedProjects(graph, schedule, desired, index);
  if (unfinished.size === 0) return whole;
  const earlier = index.header;
  const behind = new Set([...unfinished].flatMap((path) => graph.projects.get(path)?.module ?? []).map(moduleKey));
  if (whole.assembly) behind.add(moduleKey(whole.assembly));
  const scripts = Object.entries(whole.scripts).flatMap(([key, hash]) => {
    const deployed =
      behind.has(key) || !whole.components.some((module) => moduleKey(module) === key) ? earlier?.scripts[key] : hash;
    return deployed === undefined ? [] : [[key, deployed]];
  });
  const { environment, hostType, origins } = earlier ?? whole;
  return {
    ...whole,
    environment,
    hostType,
    origins,
    assembly: earlier?.assembly,
    components: whole.components.flatMap((module) => {
      const key = moduleKey(module);
      return behind.has(key) ? (earlier?.components.filter((other) => moduleKey(other) === key) ?? []) : [module];
    }),
    scripts: Object.fromEntries(scripts),
  };
}
