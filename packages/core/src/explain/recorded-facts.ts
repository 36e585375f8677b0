import type { Plugin } from '../api/config';
import type { ModuleId } from '../api/modules';
import type { LoadedConfig } from '../config/load-config';
import { isModuleNotation } from '../model/configure';
import { rootPath } from '../model/task-names';
import { RealDisk } from '../plan/disk';
import type { Handlers } from '../plan/handlers';
import { stateOf } from '../run/listing';
import { type Entry, type Index, type IndexHeader, type IndexRecord, targetsOf } from '../state/records';
import { isStowlineError } from '../support/error';
import { isWithin } from '../support/paths';
import type { Explanation, HandlerInfo } from './explanation';

/** Reads the file, whatever its stamp says. */
export function stateOnDisk(path: string, record: IndexRecord, index: Index): Explanation['state'] {
  const disk = new RealDisk(new Map(), new Set(), targetsOf(index.header));
  disk.hashed(path);
  return stateOf(path, record, disk, index);
}

/** The index lists modules and not their projects, so this follows the rule by which projects are named. */
export function deployedModule(
  project: string,
  header: IndexHeader | undefined,
  config: LoadedConfig | undefined,
): ModuleId | undefined {
  if (project === rootPath) return header?.assembly;
  const entry = Object.entries(config?.values.components ?? {}).find(([name]) => `:${name}` === project)?.[1];
  return header?.components.find(({ org, name }) =>
    entry === undefined
      ? project === `:${name}` || project === `:${org}.${name}`
      : isModuleNotation(entry) && entry.startsWith(`${org}:${name}:`),
  );
}

export function handlerAt(
  path: string,
  isObsolete: boolean,
  handlers: Handlers,
  plugins: readonly Plugin[],
): HandlerInfo {
  try {
    const { decision: handler, label, declared } = handlers.find(path, isObsolete);
    const byName = plugins.flatMap((plugin) => Object.entries(plugin.modificationHandlers ?? {}));
    const action = typeof handler === 'string' ? handler : byName.find(([, known]) => known === handler)?.[0];
    return { action: action ?? 'function', description: label, location: declared?.() };
  } catch (error) {
    const problem = isStowlineError(error) ? error.problems[0] : undefined;
    if (problem?.code !== 'AMBIGUOUS_HANDLER') throw error;
    const description = problem.message.replace(`${path} was modified, and `, '').replace(/\.$/, '');
    return { action: 'ambiguous', description, location: problem.location };
  }
}

export function countBeneath<Item extends Entry>(
  directory: string,
  entries: ReadonlyMap<string, Item>,
  taskOf: (item: Item) => string,
): Explanation['contents'] {
  const counts = new Map<string, number>();
  for (const [path, item] of entries) {
    if (item.type === 'directory' || !isWithin(directory, path)) continue;
    counts.set(taskOf(item), (counts.get(taskOf(item)) ?? 0) + 1);
  }
  return [...counts].map(([task, count]) => ({ task, count })).sort((a, b) => b.count - a.count);
}
