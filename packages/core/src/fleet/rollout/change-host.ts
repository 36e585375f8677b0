import type { RolloutOptions } from '../../api/fleet';
import { scriptError } from '../../scripts/script-location';
import { throwProblems } from '../../support/error';
import type { CommandOutput, RunReply } from '../host/protocol';
import { changesSomething } from './preflight';
import type { RemoteHost } from './remote-host';
import type { FleetRequest } from './report';

export type HostChange = Pick<FleetRequest, 'command' | 'args' | 'brief'>;

async function callHook(name: 'drain' | 'rejoin', remote: RemoteHost, rollout: RolloutOptions): Promise<void> {
  remote.show(name === 'drain' ? 'draining' : 'rejoining');
  try {
    await rollout[name]?.(remote.host);
  } catch (error) {
    throw scriptError(error, undefined, `The hook '${name}'`);
  }
}

/** Noted first, so that the next rollout puts the host back even if this one dies. Only `start` undoes a `stop`. */
async function drain(remote: RemoteHost, { command }: HostChange, rollout: RolloutOptions): Promise<void> {
  if (!rollout.drain && !rollout.rejoin) return;
  const isStopped = command === 'stop' || (remote.notes.drained === 'stop' && command !== 'undeploy');
  await remote.note('drained', isStopped ? 'stop' : 'rollout');
  await callHook('drain', remote, rollout);
}

function mayRejoin({ notes }: RemoteHost, { command }: HostChange): boolean {
  return notes.drained === 'rollout' || (notes.drained === 'stop' && command === 'start');
}

async function rejoin(remote: RemoteHost, rollout: RolloutOptions): Promise<void> {
  await callHook('rejoin', remote, rollout);
  await remote.note('drained', undefined);
}

async function statusOf(remote: RemoteHost): Promise<CommandOutput> {
  remote.show('checking');
  return (await remote.run(['status'], true)).output;
}

/** The engine checks only what a run touched; the gate asks all checks. */
async function passGate(
  remote: RemoteHost,
  change: HostChange,
  reply: RunReply,
  rollout: RolloutOptions,
): Promise<void> {
  const { checks = [] } = reply.hasNoChecks ? {} : await statusOf(remote);
  throwProblems(
    checks
      .filter(({ state }) => state === 'failed')
      .map(({ name, detail }) => ({
        code: 'HOST_UNHEALTHY',
        message: `The health check ${name} fails: ${detail}`,
        hint: "Look at 'deploy fleet status' and at the host's logs.",
      })),
  );
  if (checks.some(({ state }) => state === 'skipped'))
    remote.warn("Not all health checks were run, as an executable is stopped. 'deploy fleet start' starts it.");
  else if (mayRejoin(remote, change)) await rejoin(remote, rollout);
}

/** A host that has rolled a bad release back by itself can serve again. */
async function rejoinIfWell(remote: RemoteHost, change: HostChange, rollout: RolloutOptions): Promise<void> {
  if (!remote.isConnected || !mayRejoin(remote, change)) return;
  const { checks = [], executables = [] } = await statusOf(remote).catch(() => ({}) as CommandOutput);
  const states = [...checks, ...executables].map(({ state }) => state);
  // Files alone cannot show that the host is well.
  if (states.length > 0 && states.every((state) => state === 'passed' || state === 'running'))
    await rejoin(remote, rollout);
}

/** Drains a host, runs the command there, checks its health and lets it rejoin. */
export async function changeHost(remote: RemoteHost, change: HostChange, rollout: RolloutOptions): Promise<void> {
  const { command, args, brief } = change;
  const takesDown = command === 'stop' || command === 'undeploy';
  const errors = remote.report.errors.length;
  let hasRun = false;
  await remote.attempt(async () => {
    if (takesDown || (remote.hasWork && command !== 'start')) await drain(remote, change, rollout);
    remote.show('running');
    const reply = await remote.run([command, ...args], brief);
    hasRun = true;
    Object.assign(remote.report, { counts: reply.counts, result: reply.output });
    remote.isChanged = reply.output.id !== undefined;
    if (!takesDown) await passGate(remote, change, reply, rollout);
    remote.show(changesSomething(reply) ? 'changed' : 'unchanged');
  });
  if (hasRun || takesDown || remote.report.errors.length === errors) return;
  await remote.attempt(() => rejoinIfWell(remote, change, rollout));
  remote.show('failed');
}
