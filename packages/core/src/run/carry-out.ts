import type { ModuleId } from '../api/modules';
import type { Change } from '../api/tasks';
import type { InterruptedRun } from '../apply/recover';
import type { ProjectGraph } from '../model/project-node';
import type { Notice, PathChange, Plan } from '../plan/plan';
import { isSameResource } from '../plan/plan-resources';
import { type RunSummary, readHistory, unconfirmedRun } from '../state/history';
import { type Pending, readPending, writePending } from '../state/pending';
import type { Index } from '../state/records';
import { type Problem, throwProblems } from '../support/error';
import { stopIfInterrupted } from '../support/interruption';
import { problemsOf } from '../support/problems-of';
import { startSurvey } from '../workers/survey';
import { loadState } from './open-state';
import { type PreparedRun, visibleChanges } from './prepared-run';
import { moduleChanges, settleHistory, writeChanges } from './record-run';
import type { Session } from './session';
import { type RunStep, type ShownStep, StepRunner, shownSteps, stepsOf } from './steps';

export interface RunResult {
  readonly command: RunSummary['command'];
  readonly dryRun: boolean;
  readonly changes: readonly (Change | PathChange)[];
  readonly notices: readonly Notice[];
  readonly steps: readonly ShownStep[];
  readonly modules: RunSummary['modules'];
  readonly assembly?: ModuleId;
  /** The projects that were planned, where scripts have run. */
  readonly graph?: ProjectGraph;
  /** The index that the run was planned against. */
  readonly index: Index;
  /** Its entry in the history. */
  readonly id?: number;
  readonly restores?: number;
  readonly interrupted?: InterruptedRun;
}

function changesOf(plan: Plan, run: PreparedRun): RunResult['changes'] {
  return [...visibleChanges(plan.changes), ...run.resources.changes];
}

/** Keeps on disk what the steps still owe, so that a crash forgets none of it. */
function trackPending(
  { site, options }: Session,
  run: PreparedRun,
  steps: readonly RunStep[],
  earlier: Pending,
): (done?: RunStep) => void {
  const open = new Set(steps.filter((step) => step.remember !== undefined || step.resource));
  const mine = [...open].flatMap(({ resource }) => (resource ? [resource.resource] : []));
  // A partial run knows too little to say that what no step takes up is no longer owed.
  const carried =
    run.tasks || run.command === 'restore'
      ? earlier.owed.filter((key) => !steps.some(({ remember }) => remember === key))
      : [];
  const untouched = earlier.unsettled.filter((resource) => !mine.some((other) => isSameResource(resource, other)));
  return (done) => {
    if (!run.header || (done ? !open.delete(done) : open.size === 0 && earlier.owed.length === carried.length)) return;
    const owed = new Set([...carried, ...[...open].flatMap(({ remember }) => remember ?? [])]);
    const unsettled = [...untouched, ...[...open].flatMap(({ resource }) => (resource ? [resource.resource] : []))];
    writePending(site, run.header, { owed: [...owed], unsettled }, options.sync);
  };
}

/** Goes back to before the runs that never passed their steps. Returns what to tell the operator. */
async function revert(session: Session, failed: PreparedRun, applied: Plan): Promise<Problem[]> {
  const history = readHistory(session.site.stateDirectory);
  const target = history.findLast(({ confirmed }) => confirmed)?.id ?? 0;
  if (target === (history.at(-1)?.id ?? 0)) return [];
  try {
    session.reporter.info('Rolling back');
    const { prepareRollback } = await import('./prepare-rollback');
    const run = await prepareRollback(
      session,
      loadState(session),
      { graph: failed.graph, isComplete: true },
      { history, target, command: 'revert' },
    );
    const { changes } = await carryOut(session, run, false);
    // A file that the failed run merged differs from its record too, and nobody has edited it since.
    const written = new Map(applied.changes.map(({ path, after }) => [path, after?.content]));
    const isEdited = ({ path, saves, before }: Partial<PathChange> & Change): boolean =>
      Boolean(saves && before && before.content !== written.get(path));
    const saved = changes.some(isEdited) ? " What was edited meanwhile is in the history: see 'deploy restore'." : '';
    return [
      {
        code: 'ROLLED_BACK',
        message: `The deployment was rolled back, and the earlier state is in place again.${saved}`,
        hint: 'Mend the release and deploy again.',
      },
    ];
  } catch (error) {
    const hint = "Look at 'deploy history' and 'deploy listing' before going on.";
    return [
      { code: 'ROLLBACK_FAILED', message: 'Rolling the deployment back has failed too.', hint },
      ...problemsOf(error),
    ];
  }
}

/** Plans a run and, unless it is a dry one, runs its steps and applies it. */
export async function carryOut(session: Session, run: PreparedRun, dryRun: boolean): Promise<RunResult> {
  const { site, signal, options, reporter } = session;
  const { command, state, restores } = run;
  let plan = await run.plan(await state.suspects());
  let changes = changesOf(plan, run);
  const pending = readPending(site);
  const steps = await stepsOf(session, run, changes, pending.owed);
  options.stopwatch.lap('plan');
  const resultOf = (id?: number): RunResult => ({
    command,
    dryRun,
    changes,
    id,
    restores,
    notices: plan.notices,
    steps: shownSteps(steps),
    modules: moduleChanges(state.index.header, run.header),
    assembly: run.header?.assembly,
    graph: run.graph,
    index: state.index,
    interrupted: state.interrupted,
  });
  if (dryRun) return resultOf();

  // A damaged history is refused now, and not once a step has stopped a service.
  if (changes.length > 0) readHistory(site.stateDirectory);
  await stopIfInterrupted(signal);
  const savePending = trackPending(session, run, steps, pending);
  savePending();
  const runner = new StepRunner(steps, session, savePending);
  let id: number | undefined;
  try {
    await runner.runPhases(['before'], changes);
    if (steps.some(({ phase }) => phase === 'before')) {
      plan = await run.plan(await startSurvey(state.index.stored, session)());
      changes = changesOf(plan, run);
    }
    runner.begin(run.schedule?.running ?? []);
    const mayStillFail = command === 'deploy' && steps.some(({ phase }) => phase === 'after' || phase === 'verify');
    id = await writeChanges(session, run, plan, changes, !mayStillFail);
    await runner.runPhases(['after', 'verify'], changes);
  } catch (error) {
    const mustRevert =
      command === 'deploy' && !signal.aborted && (runner.failed?.phase === 'verify' || runner.failed?.revertOnFailure);
    const reverted = mustRevert ? await revert(session, run, plan) : [];
    if (id !== undefined && reverted.length === 0) {
      const saved = plan.changes.some(({ saves }) => saves)
        ? " The local edits that it displaced are in the history: see 'deploy restore'."
        : '';
      reporter.warn(`The files have been changed, but a step after that did not finish.${saved}`);
    }
    throwProblems([...problemsOf(error), ...reverted, ...(await runner.cleanUp(changes))]);
  }
  // A full run that finds nothing to change and passes its steps vouches for the one before it.
  const last = id ?? (command === 'deploy' && !run.tasks ? unconfirmedRun(site.stateDirectory) : undefined);
  if (last !== undefined) settleHistory(session, last);
  options.stopwatch.lap('finish');
  return resultOf(id);
}
