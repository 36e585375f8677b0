import { randomBytes } from 'node:crypto';
import { type Problem, StowlineError } from '../../support/error';
import { throwIfInterrupted } from '../../support/interruption';
import type { LockHolder } from '../host/records';
import { inParallel } from './batches';
import type { FleetContext, RemoteHost } from './remote-host';

/** A holder that was killed a moment ago, or a contender that steps back, is gone within these. */
const quickTries = 3;

export function describeHolder({ command, by, pid, since }: LockHolder): string {
  return `'fleet ${command}' by ${by} (pid ${pid}), since ${since}`;
}

async function outwaitRival(remote: RemoteHost, { options, signal, sleep }: FleetContext): Promise<void> {
  for (let tries = 0; remote.state.rival && !signal.aborted; tries++) {
    const { isLeaving } = remote.state.rival;
    if (tries >= quickTries + (isLeaving ? options.patience : 0)) return;
    await sleep(tries < quickTries ? 50 + Math.random() * 150 : 1000);
    remote.observe(await remote.link.request('lock', {}));
  }
}

async function connect(remote: RemoteHost, { signal }: FleetContext): Promise<void> {
  throwIfInterrupted(signal);
  remote.show('connecting');
  await remote.link.connect();
}

/** For a command that takes no lock. */
export async function openHost(remote: RemoteHost, context: FleetContext): Promise<void> {
  await connect(remote, context);
  remote.observe(await remote.link.open(undefined));
}

/** Reads the state of hosts that are not chosen, and writes nothing there. One that cannot be reached is passed over. */
export function lookAtOthers(others: readonly RemoteHost[], context: FleetContext, waits: boolean): Promise<void> {
  return inParallel(others, context.options.parallel, async (remote) => {
    await remote.attempt(async () => {
      await openHost(remote, context);
      if (waits) await outwaitRival(remote, context);
    });
    await remote.link.close();
  });
}

/**
 * Locks the chosen hosts, and then looks for a lock on the environment's others: of two rollouts, even with no host in
 * common, at least one so sees the other. The first host is locked first, so that of two that start together one wins.
 * Returns the refusal, if there is one.
 */
export async function lockHosts(
  hosts: readonly RemoteHost[],
  others: readonly RemoteHost[],
  command: string,
  context: FleetContext,
): Promise<Problem | undefined> {
  const token = randomBytes(8).toString('hex');
  const holder = { token, by: context.operator, pid: process.pid, command, since: new Date().toISOString() };
  const isRefusing = ({ state: { rival }, hasFailed }: RemoteHost): boolean =>
    !hasFailed && rival !== undefined && rival.token !== token;
  let first: Promise<void> | undefined;
  let isRefused = false;
  await inParallel(hosts, context.options.parallel, (remote) => {
    const before = first;
    const locking = remote.attempt(async () => {
      if (isRefused) return;
      await connect(remote, context);
      await before;
      if (isRefused) return;
      remote.observe(await remote.link.open({ ...holder, host: remote.host.name }));
      await outwaitRival(remote, context);
      isRefused ||= isRefusing(remote);
      const { rival } = remote.state;
      if (rival?.token !== token) return;
      const message = `It has the same machine and installation as ${rival.host}.`;
      const hint = "List each host once, or give each its own 'installation'.";
      throw new StowlineError({ code: 'INVALID_INVENTORY', message, hint });
    });
    first ??= locking;
    return locking;
  });
  if (!isRefused) await lookAtOthers(others, context, true);
  const locked = [...hosts, ...others].find(isRefusing);
  return (
    locked && {
      code: 'FLEET_LOCKED',
      message: `Another rollout holds ${locked.host.name}: ${describeHolder(locked.state.rival as LockHolder)}.`,
      hint: "Wait for it to end. If it hangs, 'deploy fleet unlock' stops it before its next step.",
    }
  );
}
