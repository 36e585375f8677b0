import type { Resource, ResourceType } from '../api/resource-type';
import type { PlannedRun, Step } from '../api/steps';
import type { Change } from '../api/tasks';
import { projectOfTask, rootPath } from '../model/task-names';
import type { Plan } from '../plan/plan';
import type { ResourceChange } from '../plan/plan-resources';
import { type Declared, scriptError } from '../scripts/script-location';
import type { Schedule } from '../tasks/schedule';
import { describeStep } from './describe-declaration';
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

export type ShownStep = Pick<RunStep, 'phase' | 'description' | 'task'> & { readonly details?: readonly string[] };

export function shownSteps(steps: readonly RunStep[]): ShownStep[] {
  return steps
    .filter(({ resource }) => !resource)
    .map(({ phase, description, task, details, declared }) => {
      const lines = describeStep({ ...details, declared: declared?.() });
      return { phase, description, task, details: lines.length > 0 ? lines : undefined };
    });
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

export interface Occasion {
  readonly plan: Plan;
  readonly changes: readonly Change[];
  readonly owed: readonly string[];
  readonly dryRun: boolean;
}

/** Tasks' actions enclose the plugins' steps, which enclose the change of files and resources. */
export async function stepsOf(
  session: Session,
  run: PreparedRun,
  { plan, changes, owed, dryRun }: Occasion,
): Promise<RunStep[]> {
  if (run.command === 'restore' || run.command === 'adopt' || run.hasNoSteps) return [];
  const planned: PlannedRun = {
    ...session.site,
    command: run.command === 'revert' ? 'rollback' : run.command,
    reverting: run.command === 'revert',
    dryRun,
    validatesAll: dryRun && (session.options.validates ?? false),
    force: run.command === 'undeploy' && (session.options.force ?? false),
    root: run.graph?.projects.get(rootPath)?.api,
    changes,
    changedProjects: new Set([...new Set(changes.map(({ task }) => task))].map(projectOfTask)),
    owed: new Set(owed),
    resources<Spec>(type: ResourceType<Spec>, when: 'before' | 'after'): Resource<Spec>[] {
      const all = (when === 'before' ? run.state.index.header?.resources : run.resources.resources) ?? [];
      return all.filter((resource) => resource.type === type.name) as Resource<Spec>[];
    },
    async withPreview(options, use) {
      const targets = run.header ?? session.config;
      if (!targets) throw new Error('Nothing is deployed, so there is no target to preview.');
      return (await import('./preview')).withPreview(session, plan, targets, options, use);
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
    ...during(ofTasks, 'before'),
    ...during(ofPlugins, 'validate'),
    ...during(ofPlugins, 'before'),
    ...run.resources.changes.map(resourceStep),
    ...during([...ofPlugins, ...ofTasks], 'after'),
    ...during(ofPlugins, 'verify'),
    ...during(ofPlugins, 'error'),
  ];
}
