import { projectOfTask } from '../model/task-names';
import { evaluateInstalled } from '../run/evaluate';
import { withOpenState } from '../run/open-state';
import type { Session } from '../run/session';
import { readPending } from '../state/pending';
import { type Problem, StowlineError, throwProblems } from '../support/error';
import { throwIfInterrupted } from '../support/interruption';
import { problemsOf } from '../support/problems-of';
import { suggest } from '../support/suggest';
import { hasSecretFiles, indexed } from './indexed';
import type { Executable } from './processes/executable';
import { type Check, Runtime } from './processes/runtime';
import { checkType, executableType } from './resource-types';
import { needsSecrets } from './unstored';

export interface ExecutableStatus {
  /** Such as `:web:tomcat`. */
  readonly name: string;
  readonly state: 'running' | 'stopped' | 'unknown';
  /** Whether the command started or stopped it. */
  readonly changed?: boolean;
  readonly pid?: number;
  readonly since?: string;
  readonly log: string;
  /** Why the state is unknown. */
  readonly detail?: string;
}

export interface CheckStatus {
  readonly name: string;
  /** `skipped` while an executable that it speaks for is not running. */
  readonly state: 'passed' | 'failed' | 'skipped';
  readonly detail?: string;
}

export interface RuntimeStatus {
  readonly executables: readonly ExecutableStatus[];
  readonly checks: readonly CheckStatus[];
}

interface Chosen {
  readonly runtime: Runtime;
  readonly executables: readonly Executable[];
  readonly checks: readonly Check[];
}

/** An executable answers to its path, its name and its component. */
function namesOf({ path }: Executable): string[] {
  const project = projectOfTask(path);
  return [path, path.slice(1), path.slice(path.lastIndexOf(':') + 1), project, project.slice(1)];
}

function choose(runtime: Runtime, names: readonly string[]): Chosen {
  const { executables: all, checks } = runtime;
  if (names.length === 0) return { runtime, executables: all, checks };
  const paths = all.map(({ path }) => path);
  throwProblems(
    names
      .filter((name) => !all.some((executable) => namesOf(executable).includes(name)))
      .map((name) => ({
        code: 'UNKNOWN_NAME',
        message: `No executable '${name}' is deployed.`,
        hint: suggest(name, paths),
      })),
  );
  const executables = all.filter((executable) => namesOf(executable).some((name) => names.includes(name)));
  const isChosen = (check: Check): boolean => runtime.subjectsOf(check).some((one) => executables.includes(one));
  return { runtime, executables, checks: checks.filter(isChosen) };
}

function withChosen(
  session: Session,
  names: readonly string[],
  onlyLooks: boolean,
  use: (chosen: Chosen) => Promise<RuntimeStatus>,
): Promise<RuntimeStatus> {
  const { site, signal, options } = session;
  // A process must be stoppable when its files have vanished, too.
  const tolerant = { ...session, options: { ...options, allowEmptyTarget: true } };
  return withOpenState(tolerant, onlyLooks, async ({ index }) => {
    const { header } = index;
    if (!header) {
      const message = `${site.stateDirectory} has no index, so nothing is known to be installed.`;
      throw new StowlineError({ code: 'NOT_DEPLOYED', message, hint: "Run 'deploy deploy' first." });
    }
    const [executables, checks] = [indexed(header, executableType), indexed(header, checkType)];
    const needsScripts = [...executables, ...checks].some(({ spec }) => needsSecrets(spec));
    const graph = needsScripts ? (await evaluateInstalled(session, header)).graph : undefined;
    const root = graph?.projects.get(':')?.api;
    return use(
      choose(
        new Runtime(executables, checks, { ...site, signal, root, withholdsOutput: hasSecretFiles(index) }),
        names,
      ),
    );
  });
}

function describe({ path, process, log }: Executable, state: ExecutableStatus['state']): ExecutableStatus {
  return { name: path, state, pid: process?.pid, since: process?.since, log };
}

/** One that will not stop keeps none of the others running. */
async function stopAll(executables: readonly Executable[], { reporter, signal }: Session): Promise<ExecutableStatus[]> {
  const stopped: ExecutableStatus[] = [];
  const problems: Problem[] = [];
  for (const executable of executables.toReversed()) {
    reporter.info(`Stopping ${executable.path}`);
    try {
      const changed = await executable.stop();
      stopped.push({ ...describe(executable, 'stopped'), changed });
    } catch (error) {
      throwIfInterrupted(signal);
      problems.push(...problemsOf(error));
    }
  }
  throwProblems(problems);
  return stopped;
}

async function startAll({ runtime, executables, checks }: Chosen, { site, reporter }: Session): Promise<RuntimeStatus> {
  if (readPending(site).owed.length > 0)
    reporter.warn("The last run did not finish its steps. 'deploy deploy' makes up for them.");
  const started = new Set<Executable>();
  for (const executable of executables) executable.want('running');
  for (const executable of executables) {
    if (await executable.isRunning()) continue;
    reporter.info(`Starting ${executable.path}`);
    await runtime.start(executable);
    started.add(executable);
  }
  const results: CheckStatus[] = [];
  for (const check of checks) {
    const subjects = runtime.subjectsOf(check);
    const isDue = subjects.every((subject) => executables.includes(subject) || subject.process);
    if (isDue) await runtime.awaitHealth(check, subjects);
    results.push({ name: check.path, state: isDue ? 'passed' : 'skipped' });
  }
  const states = executables.map((one) => ({ ...describe(one, 'running'), changed: started.has(one) }));
  return { executables: states, checks: results };
}

/** Starts those that are not running, and waits for their checks. No names means all. */
export function startExecutables(session: Session, names: readonly string[]): Promise<RuntimeStatus> {
  return withChosen(session, names, false, (chosen) => startAll(chosen, session));
}

/** They stay stopped through later deployments, until they are started again. */
export function stopExecutables(session: Session, names: readonly string[]): Promise<RuntimeStatus> {
  return withChosen(session, names, false, async ({ executables }) => {
    for (const executable of executables) executable.want('stopped');
    return { executables: await stopAll(executables, session), checks: [] };
  });
}

export function restartExecutables(session: Session, names: readonly string[]): Promise<RuntimeStatus> {
  return withChosen(session, names, false, async (chosen) => {
    for (const executable of chosen.executables) executable.launch();
    await stopAll(chosen.executables, session);
    return startAll(chosen, session);
  });
}

/** Asks each executable, and tries each check once. It takes no lock. */
export function runtimeStatus(session: Session, names: readonly string[]): Promise<RuntimeStatus> {
  const reasonOf = (error: unknown): string | undefined => {
    throwIfInterrupted(session.signal);
    return problemsOf(error)[0]?.message;
  };
  return withChosen(session, names, true, async ({ runtime, ...chosen }) => {
    const executables: ExecutableStatus[] = [];
    for (const executable of chosen.executables) {
      executables.push(
        await executable.isRunning().then(
          (isRunning) => describe(executable, isRunning ? 'running' : 'stopped'),
          (error: unknown) => ({ ...describe(executable, 'unknown'), detail: reasonOf(error) }),
        ),
      );
    }
    const checks: CheckStatus[] = [];
    const isDown = ({ path }: Executable): boolean =>
      executables.some((one) => one.name === path && one.state !== 'running');
    for (const check of chosen.checks) {
      const isSkipped = runtime.subjectsOf(check).some(isDown);
      const detail = isSkipped ? undefined : await runtime.probe(check).catch(reasonOf);
      checks.push({ name: check.path, state: isSkipped ? 'skipped' : detail ? 'failed' : 'passed', detail });
    }
    return { executables, checks };
  });
}
