import { StowlineError, throwProblems } from '../support/error';
import { stopIfInterrupted } from '../support/interruption';
import { deployTask, undeployTask } from '../tasks/define-tasks';
import { type Schedule, scheduleTasks } from '../tasks/schedule';
import { type Evaluated, withEvaluated } from './evaluate';
import { refuseOtherIdentity } from './identity';
import { carryOut } from './lifecycle';
import { type OpenState, withOpenState } from './open-state';
import { prepareDeploy } from './prepare-deploy';
import { prepareUndeploy } from './prepare-undeploy';
import type { PreparedRun } from './prepared-run';
import type { RunResult } from './run-result';
import type { ConfiguredSession } from './session';
import { StepRunner } from './step-runner';
import { shownSteps, taskSteps } from './steps';
import { problemsAt } from './stray-errors';

/** Installs, upgrades, downgrades or repairs. */
export function deploy(session: ConfiguredSession, dryRun: boolean): Promise<RunResult> {
  // The state is opened first, so that the target is surveyed while the scripts run.
  return withOpenState(
    session,
    dryRun,
    (state) =>
      withEvaluated(session, async (evaluated) => {
        const schedule = scheduleTasks(evaluated.graph.tasks, [deployTask]);
        return carryOut(session, await prepareDeploy(session, state, evaluated, schedule, { dryRun }), dryRun);
      }),
    { letsSetsRest: true },
  );
}

async function runActions(
  session: ConfiguredSession,
  schedule: Schedule,
  dryRun: boolean,
): Promise<Pick<RunResult, 'steps'>> {
  const steps = taskSteps(schedule);
  const runner = new StepRunner(session);
  runner.adopt(dryRun ? [] : steps);
  runner.begin(schedule.running);
  const runAll = async (): Promise<void> => {
    try {
      for (const wanted of ['before', 'after']) await runner.runAll(({ phase }) => phase === wanted, []);
      await stopIfInterrupted(session.signal);
    } catch (error) {
      throwProblems([...problemsAt(error), ...(await runner.cleanUp([]))]);
    }
  };
  await session.options.watch.waitFor(runAll, 'stall');
  return { steps: shownSteps(steps) };
}

async function prepareTasks(
  session: ConfiguredSession,
  state: OpenState,
  evaluated: Evaluated,
  schedule: Schedule,
  { tasks, dryRun }: { tasks: readonly string[]; dryRun: boolean },
): Promise<PreparedRun> {
  const { graph } = evaluated;
  if (!schedule.running.has(undeployTask)) {
    const part = schedule.running.has(deployTask) ? undefined : tasks;
    return prepareDeploy(session, state, evaluated, schedule, { dryRun, tasks: part });
  }
  refuseOtherIdentity(session.options, state.index.header);
  const other = [...schedule.running].find(
    (task) => task !== undeployTask && graph.tasks.nodes.get(task)?.definition?.kind === 'resource',
  );
  if (!other) return prepareUndeploy(session, state, { graph, isComplete: true }, tasks);
  const message = `${undeployTask} and ${other} cannot be part of one run.`;
  throw new StowlineError({ code: 'TASK_CONFLICT', message, hint: 'Run them one after the other.' });
}

/** Runs some tasks. Those that only run code neither lock nor read the state, and have no changes to report. */
export function runTasks(
  session: ConfiguredSession,
  tasks: readonly string[],
  dryRun: boolean,
): Promise<RunResult | Pick<RunResult, 'steps'>> {
  return withEvaluated(session, async (evaluated) => {
    const schedule = scheduleTasks(evaluated.graph.tasks, tasks);
    if (!schedule.changesResources) return runActions(session, schedule, dryRun);
    return withOpenState(session, dryRun, async (state) =>
      carryOut(session, await prepareTasks(session, state, evaluated, schedule, { tasks, dryRun }), dryRun),
    );
  });
}
