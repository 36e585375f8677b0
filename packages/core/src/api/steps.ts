import type { Project } from './project';
import type { Resource, ResourceType, Site } from './resource-type';
import type { Change, TaskContext } from './tasks';

/** A private copy of the target as a run will leave it, with unknown files, kept edits and merges. */
export interface Preview {
  /** The copy of `target.localDirectory`, as the run will leave it. */
  readonly localDirectory: string;
  /** The real one, unless the run changes something in it. */
  readonly shareDirectory: string;
  /** Where an absolute path is in the preview. One outside the targets stays as it is. */
  pathOf(path: string): string;
}

export interface PreviewOptions {
  /** Ant patterns, relative to each target, for what need not be copied. A directory that matches stays empty. */
  readonly exclude?: readonly string[];
  /** The number of a group whose members may enter it too. */
  readonly group?: number;
}

/** A run that has been planned and not yet applied. */
export interface PlannedRun extends Site {
  /** What kind of run it is. */
  readonly command: 'deploy' | 'undeploy' | 'rollback';
  /** True for the rollback that follows a failed check. */
  readonly reverting: boolean;
  /** The steps will be listed and not run, but for `validate` steps under `plan --validate`. */
  readonly dryRun: boolean;
  /** `plan --validate`: all is to be validated, whether it changes or not. */
  readonly validatesAll: boolean;
  /** `undeploy --force`: a step that fails does not stop the run. */
  readonly force: boolean;
  /** Missing when `undeploy` or `rollback` could not run the scripts. */
  readonly root: Project | undefined;
  /** What it will create, update and remove. */
  readonly changes: readonly Change[];
  /** The paths of the projects that own a change. */
  readonly changedProjects: ReadonlySet<string>;
  /** The `remember` keys of steps that an earlier run owed and did not finish. */
  readonly owed: ReadonlySet<string>;
  /** The indexed resources of a type, before or after this run. */
  resources<Spec>(type: ResourceType<Spec>, when: 'before' | 'after'): readonly Resource<Spec>[];
  /** For a `validate` step. The preview is removed when `use` is done. */
  withPreview<Result>(options: PreviewOptions, use: (preview: Preview) => Result | Promise<Result>): Promise<Result>;
}

/** Work around the change of files. `plan` lists steps and runs none. */
export interface Step {
  /**
   * `validate` steps come before anything stops or changes. `verify` steps come last, and one that fails rolls the run
   * back. `error` steps run when anything has failed.
   */
  readonly phase: 'validate' | 'before' | 'after' | 'verify' | 'error';
  /** What plans and logs call it. */
  readonly description: string;
  /** What it runs, for a plan to show beneath it, such as `{ command: 'make', env: { CC: 'gcc' } }`. Secrets are masked. */
  readonly details?: object;
  /** Stored before anything changes and dropped when the step succeeds, so that it survives a crash: see `owed`. */
  readonly remember?: string;
  /** For an `after` step: its failure rolls the run back too. */
  readonly revertOnFailure?: boolean;
  /** For an `error` step: false, once the run has failed, leaves it out. */
  isNeeded?(): boolean;
  /** Does the work. Throw to fail the run. */
  run(context: TaskContext): void | Promise<void>;
}
