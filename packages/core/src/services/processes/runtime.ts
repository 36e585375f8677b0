import type { Resource, ResourceType } from '../../api/resource-type';
import { projectOfTask, rootPath } from '../../model/task-names';
import { StowlineError } from '../../support/error';
import { checkType, executableType, serviceType } from '../resource-types';
import type { CheckSpec } from '../specs';
import { Executable } from './executable';
import type { RuntimeContext } from './launch';
import { probe, subjectOf } from './probe';
import { pause, waitUntil } from './waiting';
import { Watched } from './watched';

export type Check = Resource<CheckSpec>;

/** How long a process that is on its way out may go on answering. */
const lingerSeconds = 5;

/** The index has the root first, and the root's executables and checks build on those of the components. */
function rootLast<Spec>(resources: readonly Resource<Spec>[]): Resource<Spec>[] {
  const rank = ({ task }: Resource<Spec>): number => Number(projectOfTask(task) === rootPath);
  return resources.toSorted((a, b) => rank(a) - rank(b));
}

async function checkFailed(
  { path }: Check,
  cause: string,
  about: readonly Executable[],
  advice = " If it only needs longer, raise 'retries'.",
): Promise<StowlineError> {
  const outputs = await Promise.all(about.map((executable) => executable.lastOutput()));
  return new StowlineError({
    code: 'HEALTH_CHECK_FAILED',
    message: `The health check ${path} failed${cause}${outputs.join('')}`,
    hint: `Look at the application's log.${advice}`,
  });
}

/** The executables and health checks of one deployment, in the order in which they start. */
export class Runtime {
  readonly executables: readonly Executable[];
  readonly checks: readonly Check[];

  constructor(
    resources: <Spec>(type: ResourceType<Spec>) => readonly Resource<Spec>[],
    private readonly context: RuntimeContext,
  ) {
    const services = resources(serviceType);
    this.executables = rootLast(resources(executableType)).map((one) => new Executable(one, services, context));
    this.checks = rootLast(resources(checkType));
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
    const { retries, interval, stableFor } = check.spec;
    const watched = new Watched(expected);
    for (let tries = 1; ; tries++) {
      const failure = await this.probe(check);
      const isLast = !failure || tries > retries;
      const ended = await watched.findEnded(isLast);
      if (ended) throw await checkFailed(check, `: ${ended.cause}`, [ended.executable]);
      if (!failure) break;
      if (isLast) throw await checkFailed(check, `${tries > 1 ? ` ${tries} times` : ''}: ${failure}`, expected);
      this.context.reporter.debug(`${check.path}: ${failure}`);
      await pause(interval, this.context.signal);
    }
    if (stableFor) await this.awaitStability(check, stableFor, watched);
  }

  /** The first try that fails ends it: `retries` are for a program that is not ready yet. */
  private async awaitStability(check: Check, seconds: number, watched: Watched): Promise<void> {
    const began = performance.now();
    const elapsed = (): number => (performance.now() - began) / 1000;
    for (let isLast = false; !isLast; ) {
      const left = Math.max(0, seconds - elapsed());
      isLast = left <= check.spec.interval;
      await pause(Math.min(check.spec.interval, left), this.context.signal);
      const failure = await this.probe(check);
      const ended = await watched.findEnded(true);
      if (!ended && !failure) continue;
      const cause = ` ${elapsed().toFixed(1)} s after it had passed: ${ended?.cause ?? failure}`;
      throw await checkFailed(check, cause, ended ? [ended.executable] : watched.executables, '');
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
