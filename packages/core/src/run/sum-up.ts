import type { ChangeCounts, PlanSummary } from '../api/results';
import type { Change } from '../api/tasks';
import { projectOfTask } from '../model/task-names';
import { parentOf } from '../support/paths';

/** With more changes than this, a plan is summed up. */
export const largePlan = 200;
const mostFolders = 20;

type Counts = Record<Change['action'], number>;

interface Folder {
  readonly path: string;
  /** Of what lies directly in it. */
  readonly own: Counts;
  readonly all: Counts;
  readonly children: Folder[];
}

const noCounts = (): Counts => ({ create: 0, update: 0, remove: 0 });
export const totalOf = ({ create, update, remove }: ChangeCounts): number => create + update + remove;

export function countsByProject(changes: readonly Change[]): Map<string, ChangeCounts> {
  const projects = new Map<string, Counts>();
  let last: { task: string; counts: Counts } | undefined;
  for (const { task, action } of changes) {
    if (last?.task !== task) {
      last = { task, counts: projects.get(projectOfTask(task)) ?? noCounts() };
      projects.set(projectOfTask(task), last.counts);
    }
    last.counts[action]++;
  }
  return projects;
}

function folderTrees(changes: readonly Change[]): Folder[] {
  const folders = new Map<string, Folder>();
  const roots: Folder[] = [];
  const folderAt = (path: string): Folder => {
    const known = folders.get(path);
    if (known) return known;
    const folder = { path, own: noCounts(), all: noCounts(), children: [] };
    folders.set(path, folder);
    (parentOf(path) === path ? roots : folderAt(parentOf(path)).children).push(folder);
    return folder;
  };
  for (const change of changes) if ('before' in change) folderAt(parentOf(change.path)).own[change.action]++;
  const addUp = ({ own, all, children }: Folder): Counts => {
    for (const part of [own, ...children.map(addUp)])
      for (const action of ['create', 'update', 'remove'] as const) all[action] += part[action];
    return all;
  };
  roots.forEach(addUp);
  return roots;
}

/** Splits the largest folder into its parts for as long as they fit. A folder's counts leave out those listed beneath it. */
function countsByFolder(changes: readonly Change[]): PlanSummary['folders'] {
  let rows = folderTrees(changes);
  for (;;) {
    const fits = ({ own, children }: Folder): boolean =>
      children.length > 0 &&
      (rows.length === 1 || rows.length + children.length - (totalOf(own) ? 0 : 1) <= mostFolders);
    const [largest] = rows.filter(fits).sort((a, b) => totalOf(b.all) - totalOf(a.all));
    if (!largest) break;
    const rest = totalOf(largest.own) > 0 ? [{ ...largest, all: largest.own, children: [] }] : [];
    rows = [...rows.filter((row) => row !== largest), ...rest, ...largest.children];
  }
  return rows.map(({ path, all }) => ({ path, ...all })).sort((a, b) => (a.path < b.path ? -1 : 1));
}

export function sumUp(changes: readonly Change[]): PlanSummary {
  const components = [...countsByProject(changes)].map(([component, counts]) => ({ component, ...counts }));
  return { components, folders: countsByFolder(changes) };
}
