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
import { learnSecrets } from './learn-secrets';
import { type ExecutableLog, type LogOptions, logsOf } from './logs';
import type { Observation } from './processes/driver';
import type { Executable } from './processes/executable';
import { type Check, Runtime } from './processes/runtime';
import { checkType, executableType } from './resource-types';
import { refuseOtherUnit } from './systemd/unit-problems';
import { needsSecrets } from './unstored';

export interface ExecutableStatus {
  /** Such as `:web:tomcat`. */
  readonly name: string;
  readonly state: Observation['state'] | 'unknown';
  /** False when the operator has stopped it, or has not started it yet. */
  readonly wanted: boolean;
  /** Whether the command started or stopped it. */
  readonly changed?: boolean;
  readonly pid?: number;
  readonly since?: string;
  readonly log: string;
  /** Why the state is unknown, or what its manager says. */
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

/** `reads` shows what programs have written, and so must know every secret. */
function withChosen<Result>(
  session: Session,
  names: readonly string[],
  purpose: 'controls' | 'looks' | 'reads',
  use: (chosen: Chosen) => Promise<Result>,
): Promise<Result> {
  const { site, signal, options } = session;
  // A process must be stoppable when its files have vanished, too.
  const tolerant = { ...session, options: { ...options, allowEmptyTarget: true } };
  return withOpenState(tolerant, purpose !== 'controls', async ({ index }) => {
    const { header } = index;
    if (!header) {
      const message = `${site.stateDirectory} has no index, so nothing is known to be installed.`;
      throw new StowlineError({ code: 'NOT_DEPLOYED', message, hint: "Run 'deploy deploy' first." });
    }
    const withholdsOutput = hasSecretFiles(index);
    const specs = [...indexed(header, executableType), ...indexed(header, checkType)].map(({ spec }) => spec);
    const needsScripts = specs.some(needsSecrets) || (purpose === 'reads' && withholdsOutput);
    const installed = needsScripts ? await evaluateInstalled(session, header) : undefined;
    const root = installed?.graph?.projects.get(':')?.api;
    const runtime = new Runtime((type) => indexed(header, type), { ...site, signal, root, withholdsOutput });
    const chosen = choose(runtime, names);
    if (purpose === 'reads' && installed) {
      const projects = [...(installed.graph?.projects.values() ?? [])].map(({ api }) => api);
      const obstacle = installed.isComplete ? learnSecrets(projects) : 'The scripts cannot be run.';
      if (obstacle) throw cannotHideSecrets(obstacle, chosen);
    }
    return use(chosen);
  });
}

function cannotHideSecrets(cause: string, { executables }: Chosen): StowlineError {
  return new StowlineError({
    code: 'SECRET_UNAVAILABLE',
    message: `The logs may hold secrets, which cannot be hidden. ${cause}`,
    hint: `Make the config and its key available, or read them as they are: ${executables.map(({ log }) => log).join(', ')}`,
  });
}

function describe(
  { path, isWanted, log }: Executable,
  { state, pid, since, detail }: Pick<ExecutableStatus, 'state' | 'pid' | 'since' | 'detail'>,
): ExecutableStatus {
  return { name: path, state, wanted: isWanted, pid, since, log, detail };
}

/** One that will not stop keeps none of the others running. */
async function stopAll(
  executables: readonly Executable[],
  { reporter, signal }: Session,
  isLenient = false,
): Promise<ExecutableStatus[]> {
  const stopped: ExecutableStatus[] = [];
  const problems: Problem[] = [];
  for (const executable of executables.toReversed()) {
    reporter.info(`Stopping ${executable.path}`);
    try {
      const changed = await executable.stop(isLenient);
      stopped.push({ ...describe(executable, { state: 'stopped' }), changed });
    } catch (error) {
      throwIfInterrupted(signal);
      problems.push(...problemsOf(error));
    }
  }
  throwProblems(problems);
  return stopped;
}

async function startAll(
  { runtime, executables, checks }: Chosen,
  { site, reporter }: Session,
  areStopped = false,
): Promise<RuntimeStatus> {
  if (readPending(site).owed.length > 0)
    reporter.warn("The last run did not finish its steps. 'deploy deploy' makes up for them.");
  const started = new Set<Executable>();
  for (const executable of executables) executable.want('running');
  for (const executable of executables) {
    const state = areStopped ? 'stopped' : (await executable.observe()).state;
    if (state === 'running') {
      if (executable.unit) await refuseOtherUnit(executable.unit);
      await executable.service?.refuseOutdated();
      continue;
    }
    if (state === 'starting') await executable.stop();
    reporter.info(`Starting ${executable.path}`);
    await runtime.start(executable);
    started.add(executable);
  }
  const results: CheckStatus[] = [];
  for (const check of checks) {
    const subjects = runtime.subjectsOf(check);
    let isDue = true;
    for (const subject of subjects) isDue &&= executables.includes(subject) || (await subject.isRunning());
    if (isDue) await runtime.awaitHealth(check, subjects);
    results.push({ name: check.path, state: isDue ? 'passed' : 'skipped' });
  }
  const states: ExecutableStatus[] = [];
  for (const one of executables) {
    const seen = one.spec.kind === 'scripted' ? { state: 'running' as const } : await one.observe();
    states.push({ ...describe(one, seen), changed: started.has(one) });
  }
  return { executables: states, checks: results };
}

/** Starts those that are not running, and waits for their checks. No names means all. */
export function startExecutables(session: Session, names: readonly string[]): Promise<RuntimeStatus> {
  return withChosen(session, names, 'controls', (chosen) => startAll(chosen, session));
}

/** They stay stopped through later deployments, until they are started again. */
export function stopExecutables(session: Session, names: readonly string[]): Promise<RuntimeStatus> {
  return withChosen(session, names, 'controls', async ({ executables }) => {
    for (const executable of executables) executable.want('stopped');
    return { executables: await stopAll(executables, session), checks: [] };
  });
}

export function restartExecutables(session: Session, names: readonly string[]): Promise<RuntimeStatus> {
  return withChosen(session, names, 'controls', async (chosen) => {
    for (const executable of chosen.executables) {
      executable.launch();
      const { unit, service } = executable;
      if (unit && !(await unit.mayRunScript('install'))) await refuseOtherUnit(unit);
      if (service && !(await service.mayInstall(await service.status()))) await service.refuseOutdated();
    }
    await stopAll(chosen.executables, session, true);
    return startAll(chosen, session, true);
  });
}

/** Asks each executable, and tries each check once. It takes no lock. */
export function runtimeStatus(session: Session, names: readonly string[]): Promise<RuntimeStatus> {
  const reasonOf = (error: unknown): string | undefined => {
    throwIfInterrupted(session.signal);
    return problemsOf(error)[0]?.message;
  };
  return withChosen(session, names, 'looks', async ({ runtime, ...chosen }) => {
    const executables: ExecutableStatus[] = [];
    for (const executable of chosen.executables) {
      executables.push(
        await executable.observe().then(
          (seen) => describe(executable, seen),
          (error: unknown) => describe(executable, { state: 'unknown', detail: reasonOf(error) }),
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

/** The last lines that each has written, with secrets hidden. It takes no lock. */
export function executableLogs(
  session: Session,
  names: readonly string[],
  options: LogOptions,
): Promise<ExecutableLog[]> {
  return withChosen(session, names, 'reads', ({ executables }) => logsOf(executables, options));
}
