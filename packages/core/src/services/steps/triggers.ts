import type { Change } from '../../api/tasks';
import { compileSelection } from '../../formats/selection';
import { projectOfTask, rootPath } from '../../model/task-names';
import { isWithin, toSlashPath } from '../../support/paths';
import { runtimeTypes } from '../resource-types';
import type { ExecutableSpec, PathSelection } from '../specs';

type Matcher = (change: Change) => boolean;

function matcherOf({ dir, include, exclude }: PathSelection): Matcher {
  if (include?.length === 0) return () => false;
  const matches = compileSelection({ include, exclude });
  return ({ path }) => isWithin(dir, path) && matches(toSlashPath(path.slice(dir.length + 1)));
}

/** Files, links, directories and other plugins' resources. The root stands for the whole deployment. */
function contentOf(project: string): Matcher {
  const own = new Set(runtimeTypes.map(({ name }) => name));
  return ({ type, task }) => !own.has(type) && (project === rootPath || projectOfTask(task) === project);
}

/** What these changes ask of an executable. */
export function triggerOf(
  executable: string,
  { restartOn, reloadOn, reload }: ExecutableSpec,
  changes: readonly Change[],
): 'restart' | 'reload' | undefined {
  const isOwn = contentOf(projectOfTask(executable));
  const reloads = reloadOn ? matcherOf(reloadOn) : reload ? isOwn : () => false;
  const restarts: Matcher = restartOn ? matcherOf(restartOn) : (change) => isOwn(change) && !reloads(change);
  if (changes.some(restarts)) return 'restart';
  return changes.some(reloads) ? 'reload' : undefined;
}

/** Whether a process that one version started is the one that the other would start. */
export function startsAlike(a: ExecutableSpec, b: ExecutableSpec): boolean {
  const asStarted = ({ restartOn, reloadOn, reload, ...rest }: ExecutableSpec): string => JSON.stringify(rest);
  return asStarted(a) === asStarted(b);
}
