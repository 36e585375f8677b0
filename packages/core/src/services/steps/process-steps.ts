import type { Step } from '../../api/steps';
import type { TaskContext } from '../../api/tasks';
import { projectOfTask, rootPath } from '../../model/task-names';
import { indexFile } from '../../state/index-file';
import { type Problem, throwProblems } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { throwIfInterrupted } from '../../support/interruption';
import { problemsOf } from '../../support/problems-of';
import { suggest } from '../../support/suggest';
import { accountOf } from '../processes/account';
import type { Executable } from '../processes/executable';
import type { Check, Runtime } from '../processes/runtime';
import { checkType, executableType } from '../resource-types';
import { listSteps } from '../systemd/unit-problems';
import { type Changes, type RuntimeRun, runtimeOf } from './changes';
import { explainSecrets } from './explain-secrets';
import { startsAlike, triggerOf } from './triggers';
import type { ManagerSteps } from './unit-steps';

function refuseUnknownSubjects(runtime: Runtime): void {
  const known = runtime.executables.map(({ path }) => path);
  throwProblems(
    runtime.checks.flatMap(({ path, spec: { executable } }) => {
      if (!executable || known.includes(executable)) return [];
      const message = `The health check ${path} is for the executable ${executable}, which is not deployed.`;
      return [{ code: 'UNKNOWN_NAME', message, hint: suggest(executable, known) }];
    }),
  );
}

/**
 * An executable stops before its files change, by the commands of the version that runs, and starts afterwards by
 * those of the new one. The start and the checks are remembered from before the stop.
 */
export class ProcessSteps {
  private readonly before: Runtime;
  private readonly after: Runtime;
  private readonly restarting: Executable[] = [];
  private readonly reloading: Executable[] = [];
  private readonly withNewSecrets = new Set<string>();
  /** Stopped by this run, which has not tried to start them since. */
  private readonly down = new Set<string>();
  private readonly tried = new Set<string>();
  private readonly reloaded = new Set<string>();
  private indexWhenStopped: string | undefined;

  private constructor(
    private readonly run: RuntimeRun,
    private readonly changes: Changes,
    private readonly units: ManagerSteps,
  ) {
    this.before = runtimeOf(run, 'before');
    this.after = runtimeOf(run, 'after');
  }

  static async plan(run: RuntimeRun, changes: Changes, units: ManagerSteps): Promise<ProcessSteps> {
    const steps = new ProcessSteps(run, changes, units);
    if (run.command === 'deploy') refuseUnknownSubjects(steps.after);
    if (run.command !== 'undeploy') for (const executable of steps.after.executables) await steps.planFor(executable);
    return steps;
  }

  /** Those that the run starts or reloads, in order. */
  get affected(): Executable[] {
    return this.after.executables.filter((one) => this.restarting.includes(one) || this.reloading.includes(one));
  }

  stops(): Step[] {
    const { run } = this;
    return this.stopping().map(({ path, spec }) => ({
      phase: 'before',
      description: `stop ${path}`,
      details: spec,
      run: async ({ signal, reporter }) => {
        this.indexWhenStopped = this.indexVersion();
        try {
          if (
            await runtimeOf(run, 'before', signal)
              .find(path)
              ?.stop(run.command !== 'undeploy')
          )
            this.down.add(path);
        } catch (error) {
          throwIfInterrupted(signal);
          if (!run.reverting) throw error;
          // The release is broken, and so may its stop command be. The earlier version's gets a turn before the start.
          reporter.warn(problemsOf(error)[0]?.message ?? '');
        }
      },
    }));
  }

  starts(): Step[] {
    return this.affected.map((planned) => {
      const { path } = planned;
      const verb = this.reloading.includes(planned) ? 'reload' : 'start';
      return {
        phase: 'after',
        description: `${verb} ${path}`,
        details: { ...planned.spec, unit: planned.unit?.definition },
        remember: `${verb} ${path}`,
        revertOnFailure: true,
        run: async (context) => {
          const runtime = runtimeOf(this.run, 'after', context.signal);
          const executable = runtime.find(path);
          if (!executable || this.handOver(path, context)) return;
          this.down.delete(path);
          this.tried.add(path);
          if (verb === 'reload' && (await executable.isRunning())) {
            this.reloaded.add(path);
            return executable.reload();
          }
          await executable.stop(true);
          await runtime.start(executable);
        },
      };
    });
  }

  checks(): Step[] {
    const checks = this.run.command === 'undeploy' ? [] : this.after.checks.filter((check) => this.needsCheck(check));
    if (!this.run.reverting)
      for (const { path, spec } of checks) if (spec.kind === 'command') accountOf(`health check ${path}`, spec.user);
    return checks.map((check) => ({
      phase: 'verify',
      description: `health check ${check.path}`,
      details: check.spec,
      remember: `check ${check.path}`,
      run: async ({ signal }) => {
        if (this.neededBy(check).some(({ path }) => this.units.handedOver.has(path))) return;
        const runtime = runtimeOf(this.run, 'after', signal);
        const expected = runtime.subjectsOf(check).filter(({ isWanted }) => isWanted);
        await runtime.awaitHealth(check, expected);
        // The earlier config passes the check too, and a refusal of the new one may have been logged only by now.
        for (const executable of expected) if (this.reloaded.has(executable.path)) await executable.confirmReload();
      },
    }));
  }

  recovery(): Step[] {
    if (this.stopping().length === 0) return [];
    return [
      {
        phase: 'error',
        description: 'recovery of stopped executables',
        isNeeded: () => this.down.size > 0 || this.withNewSecrets.size > 0,
        run: ({ signal }) => this.recover(signal),
      },
    ];
  }

  private async planFor(executable: Executable): Promise<void> {
    const { run, units } = this;
    const { path, spec } = executable;
    const earlier = this.before.find(path);
    const trigger = triggerOf(path, spec, run.changes);
    if (run.command === 'deploy' && executable.hasStaleSecrets) this.withNewSecrets.add(path);
    const restarts =
      trigger === 'restart' ||
      run.owed.has(`start ${path}`) ||
      (this.changes.has(executableType, executable) && !(earlier && startsAlike(earlier.spec, spec))) ||
      this.withNewSecrets.has(path) ||
      units.needsRestart(executable, earlier) ||
      (run.command === 'deploy' && (await executable.hasDied()));
    if (!restarts && !trigger && !run.owed.has(`reload ${path}`)) return;
    if (!executable.isWanted) return run.reporter.info(`${path} is not started until 'deploy start'.`);
    // A missing secret is best found before anything stops, but must not keep a failed release in place.
    if (!run.reverting) executable.launch();
    (restarts || !spec.reload ? this.restarting : this.reloading).push(executable);
  }

  private stopping(): Executable[] {
    const restarts = (path: string): boolean => this.restarting.some((executable) => executable.path === path);
    return this.before.executables.filter(({ path }) => !this.after.find(path) || restarts(path)).reverse();
  }

  private handOver(path: string, { reporter, print }: TaskContext): boolean {
    const steps = this.units.handedOver.get(path);
    if (!steps) return false;
    reporter.warn(`${path} is neither started nor checked, as this user may not control its unit.`);
    print(`Run these in turn to start and check ${path}:${listSteps(steps)}`);
    return true;
  }

  /** Where the files have changed, a failed `deploy` has been rolled back, which has started them. */
  private async recover(signal: AbortSignal): Promise<void> {
    const hasWritten = this.indexVersion() !== this.indexWhenStopped;
    const runtime = runtimeOf(this.run, hasWritten ? 'after' : 'before', signal);
    const problems: Problem[] = [];
    const isLeftAsItIs = hasWritten && this.run.command !== 'rollback';
    for (const executable of runtime.executables.filter(({ path }) => !isLeftAsItIs && this.down.has(path))) {
      try {
        if (!(await executable.isRunning())) await runtime.start(executable);
      } catch (error) {
        problems.push(...problemsOf(error));
      }
    }
    for (const path of this.withNewSecrets)
      if (this.tried.has(path)) problems.push(...(await explainSecrets(runtimeOf(this.run, 'before', signal), path)));
    throwProblems(problems);
  }

  private indexVersion(): string {
    const stats = statIfPresent(indexFile(this.run));
    return `${stats?.ino} ${stats?.mtimeMs}`;
  }

  private neededBy(check: Check): readonly Executable[] {
    const isForAll = projectOfTask(check.task) === rootPath && check.spec.executable === undefined;
    return isForAll ? this.after.executables : this.after.subjectsOf(check);
  }

  private needsCheck(check: Check): boolean {
    const { run, changes } = this;
    const needed = this.neededBy(check);
    // One that may need an executable which the operator keeps stopped would roll a good release back.
    if (needed.some(({ isWanted }) => !isWanted)) return false;
    if (this.affected.some((executable) => needed.includes(executable))) return true;
    const isChanged = changes.has(checkType, check) || changes.touches(projectOfTask(check.task));
    return isChanged || run.owed.has(`check ${check.path}`);
  }
}
