import type { Change, TaskContext } from '../api/tasks';
import { scriptError } from '../scripts/script-location';
import type { Problem } from '../support/error';
import { stopIfInterrupted, throwIfInterrupted } from '../support/interruption';
import { problemsOf } from '../support/problems-of';
import type { Session } from './session';
import type { RunStep } from './steps';
import { problemsAt } from './stray-errors';

export interface RunnerOptions {
  onDone?(step: RunStep): void;
  /** A step that fails is a warning, and the run goes on. */
  readonly forgives?: boolean;
}

/** Runs steps in order, each once, and knows what must still run after a failure. */
export class StepRunner {
  steps: readonly RunStep[] = [];
  /** The step that threw. */
  failed: RunStep | undefined;
  private readonly begun = new Set<RunStep>();
  private readonly done = new Set<RunStep>();
  private readonly begunTasks = new Set<string>();

  constructor(
    private readonly session: Session,
    private readonly options: RunnerOptions = {},
  ) {}

  get hasBegun(): boolean {
    return this.begun.size > 0;
  }

  get unfinished(): RunStep[] {
    return this.steps.filter((step) => !this.done.has(step));
  }

  /** Takes the steps of a new plan. A task that has run stays done. */
  adopt(steps: readonly RunStep[]): void {
    this.steps = steps.map((step) => [...this.begun].find(({ task }) => task && task === step.task) ?? step);
  }

  /** True if there were any. */
  async runAll(isDue: (step: RunStep) => boolean, changes: readonly Change[]): Promise<boolean> {
    const { signal, reporter } = this.session;
    const due = this.steps.filter((step) => isDue(step) && !this.begun.has(step));
    for (const step of due) {
      await stopIfInterrupted(signal);
      this.failed = step;
      try {
        await this.run(step, changes, signal);
      } catch (error) {
        if (!this.options.forgives || signal.aborted) throw error;
        reporter.warn(`Going on, as the run is forced. ${problemsOf(error)[0]?.message}`);
      }
      this.failed = undefined;
      this.done.add(step);
      this.options.onDone?.(step);
    }
    return due.length > 0;
  }

  /** The tasks without an action have begun once the files start to change. */
  begin(tasks: Iterable<string>): void {
    for (const task of tasks) if (!this.steps.some((step) => step.task === task)) this.begunTasks.add(task);
  }

  /** Runs the finalizers that are due and the `error` steps, and returns what else went wrong. */
  async cleanUp(changes: readonly Change[]): Promise<Problem[]> {
    const problems: Problem[] = [];
    for (const step of this.steps) {
      const isDue = step.phase === 'error' || step.finalizes?.some((task) => this.begunTasks.has(task));
      if (!isDue || this.begun.has(step) || step.isNeeded?.() === false) continue;
      // What ended the run, or the step before this one, must not end this one too.
      const signal = this.session.options.watch.renew();
      await this.run(step, changes, signal).catch((error: unknown) => problems.push(...problemsAt(error)));
    }
    return problems;
  }

  private async run(step: RunStep, changes: readonly Change[], signal: AbortSignal): Promise<void> {
    const { site, options, reporter } = this.session;
    const context: TaskContext = { ...site, changes, signal, print: options.print };
    this.begun.add(step);
    if (step.task) this.begunTasks.add(step.task);
    if (!step.resource) reporter.info(`Step: ${step.description}`);
    try {
      await options.watch.waitFor(() => step.run(context), 'signal');
      // It may have caught its own process.exit, or have given up quietly.
      throwIfInterrupted(signal);
    } catch (error) {
      throw scriptError(error, step.declared?.(), `The step '${step.description}'`);
    }
  }
}
