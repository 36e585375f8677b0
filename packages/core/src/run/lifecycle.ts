import type { Plan } from '../plan/plan';
import { type Problem, throwProblems } from '../support/error';
import { interruptedCode, stopIfInterrupted } from '../support/interruption';
import { problemsOf } from '../support/problems-of';
import { startSurvey } from '../workers/survey';
import { announceSwitch, identityOf } from './identity';
import { OwedWork } from './owed-work';
import { type PreparedRun, visibleChanges } from './prepared-run';
import { reviewPlan } from './review-plan';
import { moduleChanges, RunRecord } from './run-record';
import type { RunResult } from './run-result';
import { type Session, withSignal } from './session';
import { StepRunner } from './step-runner';
import { type RunStep, shownSteps, stepsOf } from './steps';
import { problemsAt } from './stray-errors';
import type { FoundFiles } from './takeover/found-files';

/** Each state leads to the next, or to the one failure path. docs/architecture.md draws them. */
type State = 'planning' | 'validating' | 'preparing' | 'applying' | 'verifying';

/** One run, from its plan to its end. Nothing else writes its record or what it owes. */
class Lifecycle {
  private state: State = 'planning';
  private plan: Plan = { changes: [], records: new Map(), notices: [], left: new Map() };
  private changes: RunResult['changes'] = [];
  private found: FoundFiles = { taken: [] };
  private readonly owed: OwedWork;
  private readonly record: RunRecord;
  private readonly runner: StepRunner;

  constructor(
    private readonly session: Session,
    private readonly run: PreparedRun,
    private readonly dryRun: boolean,
  ) {
    this.owed = new OwedWork(session, run);
    this.record = new RunRecord(session, run);
    const forgives = run.command === 'undeploy' && session.options.force;
    this.runner = new StepRunner(session, { onDone: (step) => this.owed.settle(step), forgives });
  }

  async carryOut(): Promise<RunResult> {
    const { options, signal, reporter } = this.session;
    if (this.run.command !== 'revert') announceSwitch(this.run.state.index.header, this.run.header, reporter);
    try {
      await this.makePlan(await this.run.state.suspects());
      await this.findSteps();
      await this.oversee('planned');
      await this.reviewFoundFiles();
      options.stopwatch.lap('plan');
      if (!this.dryRun) await this.change();
      else if (options.validates) await this.validate();
      // A promise that the last step left behind may fail only now.
      if (this.runner.hasBegun) await stopIfInterrupted(signal);
    } catch (error) {
      throwProblems(await this.fail(error));
    }
    if (!this.dryRun) await this.record.pass();
    options.stopwatch.lap('finish');
    return this.result();
  }

  private async change(): Promise<void> {
    const { run, runner, owed, session } = this;
    // A damaged history is refused now, and not once a step has stopped a service.
    if (this.changes.length > 0) this.record.open();
    await stopIfInterrupted(session.signal);

    this.state = 'preparing';
    if (await runner.runAll((step) => step.phase === 'before' && step.task !== undefined, this.changes)) {
      // What a task has built is deployed by this run.
      await this.scripted(() => run.collectAgain?.());
      await this.makePlan();
      await this.findSteps();
    }
    await this.validate();
    this.state = 'preparing';
    owed.promise(runner.steps);
    if (await runner.runAll(({ phase }) => phase === 'before', this.changes)) await this.makePlan();

    this.state = 'applying';
    runner.begin(run.schedule?.running ?? []);
    const hasLaterSteps = runner.steps.some(({ phase }) => phase === 'after' || phase === 'verify');
    await this.goingAround(
      () => this.record.apply(this.plan, this.changes, hasLaterSteps),
      () => this.makePlan(),
    );

    await this.record.announce(this.found.taken);

    this.state = 'verifying';
    await runner.runAll(({ phase }) => phase === 'after' || phase === 'verify', this.changes);
  }

  private async validate(): Promise<void> {
    this.state = 'validating';
    await this.runner.runAll(({ phase }) => phase === 'validate', this.changes);
  }

  /** Without `suspects`, the target is looked at again, as a step may have changed it. */
  private async makePlan(suspects?: readonly string[]): Promise<void> {
    const { run, session } = this;
    const found = suspects ?? (await startSurvey(run.state.index.stored, session)());
    this.plan = await this.goingAround(() => this.scripted(() => run.plan(found)));
    reviewPlan(session, run, this.plan, this.dryRun);
    this.changes = [...visibleChanges(this.plan.changes), ...run.resources.changes];
    if (this.state !== 'planning') await this.oversee('plannedAgain');
  }

  private async reviewFoundFiles(): Promise<void> {
    const { session, run, plan } = this;
    if (run.command === 'revert' || (plan.changes.length === 0 && plan.records.size === 0 && plan.left.size === 0))
      return;
    this.found = (await import('./takeover/found-files')).reviewFoundFiles(session, run, plan, this.dryRun);
  }

  private async oversee(moment: 'planned' | 'plannedAgain'): Promise<void> {
    const { session, run, plan, runner } = this;
    if (run.command === 'deploy')
      await session.options.overseer?.[moment]?.({ session, run, plan, steps: runner.steps });
  }

  private async findSteps(): Promise<void> {
    const { session, run, changes, plan, dryRun } = this;
    const owed = this.owed.inherited.owed;
    this.runner.adopt(await this.scripted(() => stepsOf(session, run, { plan, changes, owed, dryRun })));
  }

  /** For work that calls scripts, which may never answer. */
  private scripted<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    return this.session.options.watch.waitFor(work, 'failure');
  }

  private async goingAround<Result>(work: () => Promise<Result>, beforeRetry?: () => Promise<void>): Promise<Result> {
    for (;;) {
      try {
        return await work();
      } catch (error) {
        if (this.session.signal.aborted || !this.run.goAround?.(error)) throw error;
        await beforeRetry?.();
      }
    }
  }

  /** A failed check speaks against the release. A run that is cut short must not leave it half started. */
  private mustRevert(isInterrupted: boolean): boolean {
    const { failed, unfinished } = this.runner;
    if (this.run.command !== 'deploy' || this.state !== 'verifying') return false;
    const isEssential = (step: RunStep | undefined): boolean => step?.revertOnFailure ?? false;
    if (this.session.signal.aborted && unfinished.some(isEssential)) return true;
    return !isInterrupted && (failed?.phase === 'verify' || isEssential(failed));
  }

  /** The one failure path. Returns all that the operator is to be told. */
  private async fail(error: unknown): Promise<Problem[]> {
    const { run, runner, record, plan } = this;
    const { signal, options, reporter } = this.session;
    // A step that was aborted throws in its own words, which would hide the cause.
    const isKnown = !signal.aborted || problemsOf(error)[0]?.code === problemsOf(signal.reason)[0]?.code;
    const problems = [...problemsAt(isKnown ? error : signal.reason)];
    if (this.state === 'planning' || this.dryRun) return problems;
    const isInterrupted = problems[0]?.code === interruptedCode;
    const mustRevert = this.mustRevert(isInterrupted);
    record.fail(problems, {
      plan,
      changes: this.changes,
      isInterrupted,
      step: runner.failed,
      hasActed: runner.hasBegun,
    });

    if (mustRevert) {
      const { revert } = await import('./rollback/revert');
      const session = withSignal(this.session, options.watch.renew());
      problems.push(...(await revert(session, { run, plan, id: record.undoable }, (back) => carryOut(session, back))));
    } else if (record.id !== undefined) {
      const saved = plan.changes.some(({ saves }) => saves)
        ? " The local edits that it displaced are in the history: see 'deploy restore'."
        : '';
      reporter.warn(`The files have been changed, but a step after that did not finish.${saved}`);
    }
    problems.push(...(await runner.cleanUp(this.changes)));
    await record.tidy();
    return problems;
  }

  private result(): RunResult {
    const { command, state, restores, header, graph } = this.run;
    return {
      command,
      dryRun: this.dryRun,
      changes: this.changes,
      notices: this.plan.notices,
      adopted: this.found.adopted,
      takeover: this.found.takeover,
      steps: shownSteps(this.runner.steps).map((step) => (this.dryRun ? step : { ...step, details: undefined })),
      modules: moduleChanges(state.index.header, header),
      assembly: header?.assembly,
      ...identityOf(header),
      id: this.record.id,
      restores,
      interrupted: state.interrupted,
      graph,
      index: state.index,
    };
  }
}

/** Plans a run and, unless it is a dry one, runs its steps and applies it. */
export function carryOut(session: Session, run: PreparedRun, dryRun = false): Promise<RunResult> {
  return session.options.watch.waitFor(() => new Lifecycle(session, run, dryRun).carryOut(), 'stall');
}
