import type { Task } from 'stowline';
import {
  type Closure,
  flatten,
  type GroovyMap,
  type GroovyObject,
  hostObject,
  textOf,
  unsupported,
  type Value,
} from '../../groovy';
import { configure, DslObject, type Members } from '../dsl-object';
import { flagOf } from '../values';
import type { GradleProject } from './project';

/** The tasks that a script may name as properties before they exist. */
export const standardTasks = /^(deploy|undeploy|deploy(\w*Files|Links|Directories|Permissions|Services))$/;

export class GradleTask extends DslObject {
  readonly typeName = 'Task';
  description = '';
  /** Missing for a task that is not the script's own. */
  actions: Closure[] | undefined;

  constructor(
    readonly name: string,
    readonly project: GradleProject,
    readonly api: Task = project.api.tasks.get(name),
  ) {
    super();
  }

  protected get members(): readonly Members<never>[] {
    return taskMembers;
  }

  addAction(action: Closure, where: 'push' | 'unshift'): GradleTask {
    const advice = 'Declare a task that depends on it, and name that one in its finalizedBy.';
    if (!this.actions)
      throw unsupported(`No action can be added to ${this.api.path}, which is Stowline's own.`, advice);
    this.actions[where](action);
    return this;
  }

  /** Only now may scripts write to the disk. */
  run(): void {
    const { disk } = this.project.invocation;
    disk.mayWrite = true;
    try {
      for (const action of this.actions ?? []) action.configure(this);
    } finally {
      disk.mayWrite = false;
    }
  }
}

function relate(relation: 'dependsOn' | 'mustRunAfter' | 'finalizedBy') {
  return (self: GradleTask, ...others: Value[]): GradleTask => {
    self.api[relation](
      ...flatten(others).map((other) => (other instanceof GradleTask ? other.api.path : textOf(other))),
    );
    return self;
  };
}

const taskMembers: readonly Members<GradleTask>[] = [
  {
    get: {
      name: (self) => self.name,
      path: (self) => self.api.path,
      project: (self) => self.project,
      enabled: (self) => self.api.enabled,
    },
    set: {
      enabled: (self, value) => Object.assign(self.api, { enabled: flagOf(value, 'enabled') }),
      description: (self, value) => Object.assign(self, { description: textOf(value) }),
      group: () => null,
    },
    methods: {
      'dependsOn(any...)': relate('dependsOn'),
      'mustRunAfter|shouldRunAfter(any...)': relate('mustRunAfter'),
      'finalizedBy(any...)': relate('finalizedBy'),
      'doFirst(closure)': (self, action: Closure) => self.addAction(action, 'unshift'),
      'doLast|leftShift(closure)': (self, action: Closure) => self.addAction(action, 'push'),
    },
  },
];

export function createTask(project: GradleProject, name: string, options?: GroovyMap, block?: Closure): GradleTask {
  const task = Object.assign(new GradleTask(name, project), { actions: [] });
  project.ownTasks.set(name, task);
  for (const [key, value] of options ?? [])
    if (task.call(textOf(key), [value]) === undefined) throw unsupported(`Stowline's tasks have no '${textOf(key)}'.`);
  configure(task, block);
  project.api.tasks.add(name, { description: task.description, action: () => task.run() });
  return task;
}

export function taskContainer(project: GradleProject): GroovyObject {
  const named = (name: string): GradleTask => project.ownTasks.get(name) ?? new GradleTask(name, project);
  return hostObject('tasks', {
    methods: {
      'create(text, closure?)': (name: string, block?: Closure) => createTask(project, name, undefined, block),
      'getByName|getByPath|getAt(text, closure?)': (name: string, block?: Closure) => configure(named(name), block),
    },
    otherProperty: named,
  });
}
