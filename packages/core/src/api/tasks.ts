import type { Site } from './resource-type';

/** One line of a plan. */
export interface Change {
  /** What happens to the path. */
  readonly action: 'create' | 'update' | 'remove';
  /** The absolute path, or the name of a declaration. */
  readonly path: string;
  /** Such as `:web:deployAppFiles`. */
  readonly task: string;
  /** `file`, `directory`, `link`, or the name of a plugin's resource type. */
  readonly type: string;
  /** The declared owner that the path gets: `shop:www`, `shop` or `:www`. */
  readonly owner?: string;
  /** Set when a directory becomes atomic, or plain again. */
  readonly layout?: 'atomic' | 'plain';
}

export interface TaskContext extends Site {
  /** What the run will change or has changed. */
  readonly changes: readonly Change[];
  /** Aborted by Ctrl-C. */
  readonly signal: AbortSignal;
  /** Writes a result to standard output. */
  print(text: string): void;
}

/** Task names are relative to the project (`deployFiles`) or absolute (`:web:deployFiles`). */
export interface TaskOptions {
  /** Shown by `deploy tasks`. */
  readonly description?: string;
  /** These tasks run too, and first. */
  readonly dependsOn?: string | readonly string[];
  /** If these tasks run, they run first. */
  readonly mustRunAfter?: string | readonly string[];
  /** These run after this task, even when it fails. */
  readonly finalizedBy?: string | readonly string[];
  /** `false` skips the task, but not those that it depends on. */
  readonly enabled?: boolean;
  /** Runs after the files have changed if the task follows one that deploys, and before that otherwise. */
  readonly action?: (context: TaskContext) => void | Promise<void>;
}

export interface Task {
  /** Such as `:web:deployFiles`. */
  readonly path: string;
  /** A disabled task does nothing, and what it deployed earlier stays. */
  enabled: boolean;
  /** These tasks run too, and first. */
  dependsOn(...tasks: string[]): Task;
  /** If these tasks run, they run first. */
  mustRunAfter(...tasks: string[]): Task;
  /** These tasks run afterwards, even when this one fails. */
  finalizedBy(...tasks: string[]): Task;
}

export interface Tasks {
  /** Declares a task for `deploy run`, or for another task to depend on. */
  add(name: string, options?: TaskOptions): Task;
  /** The task need not exist yet, but must by the time that all scripts have run. */
  get(name: string): Task;
}
