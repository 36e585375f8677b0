import type { Resource, ResourceType } from '../../api/resource-type';
import type { PlannedRun } from '../../api/steps';
import { projectOfTask, rootPath } from '../../model/task-names';
import type { RuntimeContext } from '../processes/launch';
import { Runtime } from '../processes/runtime';
import { actionType, checkType, runtimeTypes } from '../resource-types';

export type RuntimeRun = PlannedRun & Pick<RuntimeContext, 'withholdsOutput'>;

export function runtimeOf(
  run: RuntimeRun,
  when: 'before' | 'after',
  signal: AbortSignal = new AbortController().signal,
): Runtime {
  return new Runtime((type) => run.resources(type, when), { ...run, signal });
}

/** What a run changes, as far as actions, restarts and checks care. */
export class Changes {
  /** Projects with a change other than to an action or a check: those two alter nothing that is installed. */
  private readonly changed: Set<string>;
  private readonly resources = new Set<string>();

  constructor({ changes }: PlannedRun) {
    const own = new Set(runtimeTypes.map(({ name }) => name));
    const changed = new Set<string>();
    for (const { type, task, path } of changes) {
      if (own.has(type)) this.resources.add(`${type} ${path}`);
      if (type !== actionType.name && type !== checkType.name) changed.add(task);
    }
    this.changed = new Set([...changed].map(projectOfTask));
  }

  has(type: ResourceType<unknown>, { path }: Pick<Resource<unknown>, 'path'>): boolean {
    return this.resources.has(`${type.name} ${path}`);
  }

  /** The root stands for the whole deployment. */
  touches(project: string): boolean {
    return project === rootPath ? this.changed.size > 0 : this.changed.has(project);
  }
}
