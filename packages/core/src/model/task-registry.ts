import type { Task, TaskOptions, Tasks } from '../api/tasks';
import { type Declared, declaredHere } from '../scripts/script-location';
import { checkOptions } from '../support/check-options';
import { StowlineError } from '../support/error';
import { checkName } from './declarations';
import { taskPath } from './task-names';

export type Relation = 'dependsOn' | 'mustRunAfter' | 'finalizedBy';
const relations: readonly Relation[] = ['dependsOn', 'mustRunAfter', 'finalizedBy'];

export interface TaskDefinition {
  /** A `resource` task owns paths in the index; a `group` stands for its members; an `action` task runs code. */
  readonly kind: 'resource' | 'group' | 'action';
  readonly description: string;
  readonly action?: TaskOptions['action'];
  readonly declared?: Declared;
}

export interface TaskNode extends Record<Relation, string[]> {
  readonly path: string;
  enabled: boolean;
  /** The tasks that a group stands for. Disabling the group disables them. */
  members: string[];
  /** Missing while the task has only been referred to. */
  definition?: TaskDefinition;
  /** Where a script first referred to it. */
  mentioned?: Declared;
}

/** The tasks of all projects. */
export class TaskRegistry {
  readonly nodes = new Map<string, TaskNode>();

  define(path: string, definition: TaskDefinition): TaskNode {
    const node = this.node(path);
    if (node.definition) {
      throw new StowlineError({
        code: 'DUPLICATE_NAME',
        message: `There are two tasks named ${path}.`,
        hint: 'Choose another name, or use tasks.get() to change the one that exists.',
        location: node.definition.declared?.() ?? definition.declared?.(),
      });
    }
    node.definition = definition;
    return node;
  }

  /** `project.tasks`. */
  of(project: string): Tasks {
    const get = (name: string): Task => this.handle(this.mention(taskPath(project, name)), project);
    const names = 'string|array';
    return {
      get,
      add: (name, options = {}): Task => {
        checkName('task', name);
        checkOptions(`the task '${name}'`, options, {
          description: 'string',
          dependsOn: names,
          mustRunAfter: names,
          finalizedBy: names,
          enabled: 'boolean',
          action: 'function',
        });
        const { description = '', action, enabled } = options;
        this.define(taskPath(project, name), { kind: 'action', description, action, declared: declaredHere() });
        const task = get(name);
        if (enabled === false) task.enabled = false;
        for (const relation of relations) task[relation](...[options[relation] ?? []].flat());
        return task;
      },
    };
  }

  private node(path: string): TaskNode {
    const node = this.nodes.get(path) ?? {
      path,
      enabled: true,
      members: [],
      dependsOn: [],
      mustRunAfter: [],
      finalizedBy: [],
    };
    this.nodes.set(path, node);
    return node;
  }

  private mention(path: string): TaskNode {
    const node = this.node(path);
    node.mentioned ??= declaredHere();
    return node;
  }

  private handle(node: TaskNode, project: string): Task {
    const relate =
      (relation: Relation) =>
      (...tasks: (string | Task)[]): Task => {
        for (const other of tasks.flat()) {
          node[relation].push(this.mention(typeof other === 'string' ? taskPath(project, other) : other.path).path);
        }
        return task;
      };
    const task: Task = {
      path: node.path,
      get enabled() {
        return node.enabled;
      },
      set enabled(enabled) {
        node.enabled = enabled;
      },
      dependsOn: relate('dependsOn'),
      mustRunAfter: relate('mustRunAfter'),
      finalizedBy: relate('finalizedBy'),
    };
    return task;
  }
}
