import { type Problem, StowlineError, throwProblems } from '../../support/error';
import { hostChanged } from '../host/ledger';
import type { CommandOutput } from '../host/protocol';
import type { Health, RemoteHost } from './remote-host';

function unhealthy(message: string): Problem {
  return { code: 'HOST_UNHEALTHY', message, hint: "Look at 'deploy fleet status' and 'deploy fleet logs'." };
}

function judge({ executables = [], checks = [] }: CommandOutput): { health: Health; problems: Problem[] } {
  const idle = executables.filter(({ state, wanted }) => state === 'stopped' && wanted === false);
  const down = executables.filter((one) => one.state !== 'running' && !idle.includes(one));
  const skipped = checks.filter(({ state }) => state === 'skipped');
  const problems = [
    ...down.map(({ name, state }) => unhealthy(`${name} should be running, and its state is '${state}'.`)),
    ...checks
      .filter(({ state }) => state !== 'passed' && state !== 'skipped')
      .map(({ name, detail }) => unhealthy(`The health check ${name} fails: ${detail}`)),
    ...(idle.length + down.length > 0 ? [] : skipped).map(({ name }) =>
      unhealthy(`The health check ${name} did not run.`),
    ),
  ];
  if (problems.length > 0) return { health: 'down', problems };
  if (skipped.length > 0 || (idle.length > 0 && idle.length === executables.length))
    return { health: 'paused', problems };
  return { health: checks.length > 0 ? 'proven' : 'unchecked', problems };
}

/** Asks all executables and checks, where the host's own run asks only those that it touched. Returns what is wrong. */
export async function askHealth(remote: RemoteHost): Promise<Problem[]> {
  const { health, problems } = judge(remote.state.hasRuntime ? (await remote.run(['status'])).output : {});
  remote.health = health;
  return problems;
}

/** Fails if the lock is lost, or if something else has deployed since this command last looked. */
export async function requireUnchanged(remote: RemoteHost): Promise<void> {
  const { position } = await remote.link.request('look', {});
  if (position.standing !== remote.state.position.standing) throw new StowlineError(hostChanged);
}

/** For a host that has passed the gate: it must be no worse than it was then. */
export async function askAgain(remote: RemoteHost): Promise<void> {
  const { health } = remote;
  const problems = health === undefined || health === 'down' ? [] : await askHealth(remote);
  await requireUnchanged(remote);
  throwProblems(problems);
  if (remote.health === 'paused' && health !== 'paused') throwProblems([unhealthy('It has been stopped meanwhile.')]);
}
