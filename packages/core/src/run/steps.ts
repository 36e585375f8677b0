import type { Resource, ResourceType } from '../api/resource-type';
import type { PlannedRun, Step } from '../api/steps';
import type { Change, TaskContext } from '../api/tasks';
import { projectOfTask, rootPath } from '../model/task-names';
import type { ResourceChange } from '../plan/plan-resources';
import { type Declared, scriptError } from '../scripts/script-location';
import type { Problem } from '../support/error';
import { stopIfInterrupted } from '../support/interruption';
import { problemsOf } from '../support/problems-of';
import type { Schedule } from '../tasks/schedule';
import type { PreparedRun } from './prepared-run';
import type { Session } from './session';

export interface RunStep extends Step {
  readonly task?: string;
  /** It runs after a failure too, if one of these tasks has begun. */
  readonly finalizes?: readonly string[];
  readonly declared?: Declared;
  /** The plan shows it as a change, not as a step. */
  readonly resource?: ResourceChange;
}

export type ShownStep = Pick<RunStep, 'phase' | 'description' | 'task'>;

export function shownSteps(steps: readonly RunStep[]): ShownStep[] {
  return steps
    .filter(({ resource }) => !resource)
    .map(({ phase, description, task }) => ({ phase, description, task }));
}

export function taskSteps(schedule: Schedule | undefined): RunStep[] {
  return (schedule?.actions ?? []).map(({ node: { path, definition }, phase, finalizes }) => ({
    phase,
    finalizes,
    task: path,
    description: `task ${path}`,
    declared: definition?.declared,
    run: (context) => definition?.action?.(context),
  }));
}

function resourceStep(resource: ResourceChange): RunStep {
  const { action, type, path, handler } = resource;
  const method = action === 'remove' ? 'remove' : 'apply';
  return {
    phase: 'after',
    description: `${action} ${type} ${path}`,
    revertOnFailure: true,
    resource,
    run: (site) => handler[method]?.(resource.resource, site),
  };
}

/** Tasks' actions enclose the plugins' steps, which enclose the change of files and resources. */
export async function stepsOf(
  session: Session,
  run: PreparedRun,
  changes: readonly Change[],
  owed: readonly string[],
): Promise<RunStep[]> {
  if (run.command === 'restore') return [];
  const planned: PlannedRun = {
    ...session.site,
    command: run.command === 'revert' ? 'rollback' : run.command,
    reverting: run.command === 'revert',
    root: run.graph?.projects.get(rootPath)?.api,
    changes,
    changedProjects: new Set([...new Set(changes.map(({ task }) => task))].map(projectOfTask)),
    owed: new Set(owed),
    resources<Spec>(type: ResourceType<Spec>, when: 'before' | 'after'): Resource<Spec>[] {
      const all = (when === 'before' ? run.state.index.header?.resources : run.resources.resources) ?? [];
      return all.filter((resource) => resource.type === type.name) as Resource<Spec>[];
    },
  };
  const ofPlugins: RunStep[] = [];
  for (const plugin of run.graph?.config.plugins ?? session.plugins) {
    try {
      ofPlugins.push(...((await plugin.steps?.(planned)) ?? []));
    } catch (error) {
      throw scriptError(error, undefined, `The plugin '${plugin.name}'`);
    }
  }
  const ofTasks = taskSteps(run.schedule);
  const during = (steps: readonly RunStep[], wanted: Step['phase']): RunStep[] =>
    steps.filter(({ phase }) => phase === wanted);
  return [
    ...during([...ofTasks, ...ofPlugins], 'before'),
    ...run.resources.changes.map(resourceStep),
    ...during([...ofPlugins, ...ofTasks], 'after'),
    ...during(ofPlugins, 'verify'),
    ...during(ofPlugins, 'error'),
  ];
}

/** Runs steps in order, and knows what must still run after a failure. */
export class StepRunner {
  /** The step that threw. */
  failed: RunStep | undefined;
  private readonly begun = new Set<RunStep>();
  private readonly begunTasks = new Set<string>();

  constructor(
    private readonly steps: readonly RunStep[],
    private readonly session: Session,
    private readonly onDone: (step: RunStep) => void = () => {},
  ) {}

  async runPhases(phases: readonly Step['phase'][], changes: readonly Change[]): Promise<void> {
    for (const step of this.steps.filter(({ phase }) => phases.includes(phase))) {
      await stopIfInterrupted(this.session.signal);
      this.failed = step;
      await this.run(step, changes);
      this.failed = undefined;
    }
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
      if (isDue && !this.begun.has(step))
        await this.run(step, changes).catch((error: unknown) => problems.push(...problemsOf(error)));
    }
    return problems;
  }

  private async run(step: RunStep, changes: readonly Change[]): Promise<void> {
    const { site, signal, options, reporter } = this.session;
    const context: TaskContext = { ...site, changes, signal, print: options.print };
    this.begun.add(step);
    if (step.task) this.begunTasks.add(step.task);
    if (!step.resource) reporter.info(`Step: ${step.description}`);
    try {
      await step.run(context);
    } catch (error) {
      throw scriptError(error, step.declared?.(), `The step '${step.description}'`);
    }
    this.onDone(step);
  }
}
