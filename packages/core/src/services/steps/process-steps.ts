import { sep } from 'node:path';
import type { Step } from '../../api/steps';
import type { TaskContext } from '../../api/tasks';
import { compileSelection } from '../../formats/selection';
import { projectOfTask, rootPath } from '../../model/task-names';
import { indexFile } from '../../state/index-file';
import { throwProblems } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { throwIfInterrupted } from '../../support/interruption';
import { isWithin } from '../../support/paths';
import { problemsOf } from '../../support/problems-of';
import { suggest } from '../../support/suggest';
import type { Executable } from '../processes/executable';
import { type Check, Runtime } from '../processes/runtime';
import { checkType, executableType } from '../resource-types';
import type { Changes, RuntimeRun } from './changes';

const neverAborted = new AbortController().signal;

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
  private readonly after: Runtime;
  private readonly restarting: readonly Executable[];
  private readonly stopping: readonly Executable[];
  /** Stopped by this run, which has not tried to start them since. */
  private readonly down = new Set<string>();
  private indexWhenStopped: string | undefined;

  constructor(
    private readonly run: RuntimeRun,
    private readonly changes: Changes,
  ) {
    this.after = this.runtime('after');
    if (run.command === 'deploy') refuseUnknownSubjects(this.after);
    const due = run.command === 'undeploy' ? [] : this.after.executables.filter((one) => this.needsRestart(one));
    this.restarting = due.filter(({ isWanted }) => isWanted);
    for (const executable of due) {
      if (!executable.isWanted) run.reporter.info(`${executable.path} is not started until 'deploy start'.`);
      // A missing secret is best found before anything stops, but must not keep a failed release in place.
      else if (!run.reverting) executable.launch();
    }
    this.stopping = this.runtime('before')
      .executables.filter(({ path }) => !this.after.find(path) || this.isRestarting(path))
      .reverse();
  }

  stops(): Step[] {
    return this.stopping.map(({ path }) => ({
      phase: 'before',
      description: `stop ${path}`,
      run: async ({ signal, reporter }) => {
        this.indexWhenStopped = this.indexVersion();
        try {
          if (await this.runtime('before', signal).find(path)?.stop()) this.down.add(path);
        } catch (error) {
          throwIfInterrupted(signal);
          if (!this.run.reverting) throw error;
          // The release is broken, and so may its stop command be. The earlier version's gets a turn before the start.
          reporter.warn(problemsOf(error)[0]?.message ?? '');
        }
      },
    }));
  }

  starts(): Step[] {
    return this.restarting.map(({ path }) => ({
      phase: 'after',
      description: `start ${path}`,
      remember: `start ${path}`,
      revertOnFailure: true,
      run: async ({ signal }) => {
        this.down.delete(path);
        const runtime = this.runtime('after', signal);
        const executable = runtime.find(path);
        await executable?.stop();
        if (executable) await runtime.start(executable);
      },
    }));
  }

  checks(): Step[] {
    const checks = this.run.command === 'undeploy' ? [] : this.after.checks.filter((check) => this.needsCheck(check));
    return checks.map((check) => ({
      phase: 'verify',
      description: `health check ${check.path}`,
      remember: `check ${check.path}`,
      run: ({ signal }) => {
        const runtime = this.runtime('after', signal);
        return runtime.awaitHealth(
          check,
          runtime.subjectsOf(check).filter(({ isWanted }) => isWanted),
        );
      },
    }));
  }

  recovery(): Step[] {
    if (this.stopping.length === 0) return [];
    return [
      { phase: 'error', description: 'recovery of stopped executables', run: (context) => this.recover(context) },
    ];
  }

  /** Where the files have changed, a failed `deploy` has been rolled back, or was interrupted and owes its steps. */
  private async recover({ signal }: TaskContext): Promise<void> {
    const hasWritten = this.indexVersion() !== this.indexWhenStopped;
    if (hasWritten && (this.run.command !== 'rollback' || signal.aborted)) return;
    const runtime = this.runtime(hasWritten ? 'after' : 'before');
    const problems = [];
    for (const executable of runtime.executables.filter(({ path }) => this.down.has(path))) {
      try {
        if (!(await executable.isRunning())) await runtime.start(executable);
      } catch (error) {
        problems.push(...problemsOf(error));
      }
    }
    throwProblems(problems);
  }

  private indexVersion(): string {
    const stats = statIfPresent(indexFile(this.run));
    return `${stats?.ino} ${stats?.mtimeMs}`;
  }

  private runtime(when: 'before' | 'after', signal = neverAborted): Runtime {
    const { run } = this;
    return new Runtime(run.resources(executableType, when), run.resources(checkType, when), { ...run, signal });
  }

  private isRestarting(path: string): boolean {
    return this.restarting.some((executable) => executable.path === path);
  }

  private needsRestart(executable: Executable): boolean {
    const { run, changes } = this;
    const { path, spec } = executable;
    if (run.owed.has(`start ${path}`) || changes.has(executableType, executable)) return true;
    if (run.command === 'deploy' && (executable.hasStaleSecrets || executable.hasDied)) return true;
    if (!spec.restartOn) return changes.touchesContentOf(projectOfTask(path));
    const { dir, include, exclude } = spec.restartOn;
    if (include?.length === 0) return false;
    const matches = compileSelection({ include, exclude });
    return run.changes.some(
      (change) => isWithin(dir, change.path) && matches(change.path.slice(dir.length + 1).replaceAll(sep, '/')),
    );
  }

  private needsCheck(check: Check): boolean {
    const { run, changes } = this;
    const subjects = this.after.subjectsOf(check);
    const project = projectOfTask(check.task);
    // One that may need an executable which the operator keeps stopped would roll a good release back.
    const needed = project === rootPath && check.spec.executable === undefined ? this.after.executables : subjects;
    if (needed.some(({ isWanted }) => !isWanted)) return false;
    if (needed.some(({ path }) => this.isRestarting(path))) return true;
    return run.owed.has(`check ${check.path}`) || changes.has(checkType, check) || changes.touches(project);
  }
}
