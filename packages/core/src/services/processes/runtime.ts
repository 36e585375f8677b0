import type { Resource } from '../../api/resource-type';
import { projectOfTask, rootPath } from '../../model/task-names';
import { StowlineError } from '../../support/error';
import type { CheckSpec, ExecutableSpec } from '../specs';
import { Executable } from './executable';
import type { RuntimeContext } from './launch';
import { probe, subjectOf } from './probe';
import { pause, waitUntil } from './waiting';

export type Check = Resource<CheckSpec>;

/** How long a process that is on its way out may go on answering. */
const lingerSeconds = 5;

/** The index has the root first, and the root's executables and checks build on those of the components. */
function rootLast<Spec>(resources: readonly Resource<Spec>[]): Resource<Spec>[] {
  const rank = ({ task }: Resource<Spec>): number => Number(projectOfTask(task) === rootPath);
  return resources.toSorted((a, b) => rank(a) - rank(b));
}

/** The executables and health checks of one deployment, in the order in which they start. */
export class Runtime {
  readonly executables: readonly Executable[];
  readonly checks: readonly Check[];

  constructor(
    executables: readonly Resource<ExecutableSpec>[],
    checks: readonly Check[],
    private readonly context: RuntimeContext,
  ) {
    this.executables = rootLast(executables).map((resource) => new Executable(resource, context));
    this.checks = rootLast(checks);
  }

  find(path: string): Executable | undefined {
    return this.executables.find((executable) => executable.path === path);
  }

  /** The executables that a check speaks for. */
  subjectsOf({ spec, task }: Check): Executable[] {
    return this.executables.filter(({ path }) =>
      spec.executable === undefined ? projectOfTask(path) === projectOfTask(task) : path === spec.executable,
    );
  }

  /** Starts an executable that is not running. */
  async start(executable: Executable): Promise<void> {
    executable.launch();
    for (const check of this.checks) await this.refuseImpostor(check, executable);
    await executable.start();
  }

  /** What is wrong right now. */
  probe(check: Check): Promise<string | undefined> {
    return probe(check, this.context);
  }

  /** Tries a check until it passes, its retries are used up, or one of these processes has ended. */
  async awaitHealth(check: Check, expected: readonly Executable[]): Promise<void> {
    const { retries, interval } = check.spec;
    const failed = (cause: string, about: readonly Executable[]): StowlineError =>
      new StowlineError({
        code: 'HEALTH_CHECK_FAILED',
        message: `The health check ${check.path} failed${cause}${about.map(({ lastOutput }) => lastOutput).join('')}`,
        hint: "Look at the application's log. If it only needs longer, raise 'retries'.",
      });
    for (let tries = 1; ; tries++) {
      const failure = await this.probe(check);
      const isLast = !failure || tries > retries;
      for (const executable of expected) {
        if ((isLast || executable.spec.kind === 'foreground') && !(await executable.isRunning()))
          throw failed(`: ${executable.path} is not running.`, [executable]);
      }
      if (!failure) return;
      if (isLast) throw failed(`${tries > 1 ? ` ${tries} times` : ''}: ${failure}`, expected);
      this.context.reporter.debug(`${check.path}: ${failure}`);
      await pause(interval, this.context.signal);
    }
  }

  /** A check that passes while all that it speaks for is stopped would pass for any release. */
  private async refuseImpostor(check: Check, executable: Executable): Promise<void> {
    const subjects = this.subjectsOf(check);
    if (check.spec.kind === 'command' || !subjects.includes(executable)) return;
    for (const other of subjects) if (other !== executable && (await other.isRunning())) return;
    const isSilent = async (): Promise<boolean> => (await this.probe(check)) !== undefined;
    if (await waitUntil(isSilent, Math.min(lingerSeconds, executable.spec.timeout), this.context.signal)) return;
    throw new StowlineError({
      code: 'ALREADY_ANSWERING',
      message: `${subjectOf(check.spec)} answers although ${executable.path} is not running, so the health check ${check.path} would prove nothing.`,
      hint: "Stop the process that answers there, or choose another port. If the check is meant for something else, give it 'executable: false'.",
    });
  }
}
