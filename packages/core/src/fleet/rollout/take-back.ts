import { problemsOf } from '../../support/problems-of';
import { hasChanged, type RolloutStamp } from '../host/records';
import { inParallel } from './batches';
import type { HostChange } from './change-host';
import { OnceSteps } from './once-steps';
import { rollbackArguments } from './plan-rollback';
import { preflight } from './preflight';
import { entryOf, newStamp } from './recorded-rollouts';
import type { FleetContext, RemoteHost } from './remote-host';
import type { FleetRequest } from './report';
import { Rollout } from './rollout';

/** Returns whether the host is ready to go back. */
async function prepare(remote: RemoteHost, failed: RolloutStamp, request: FleetRequest): Promise<boolean> {
  const { state } = remote.report;
  try {
    remote.observe(await remote.link.request('look', {}));
    const entry = entryOf(remote, failed.id);
    if (!entry || !hasChanged(entry, remote.state.position)) return false;
    remote.args = rollbackArguments(remote, failed.id);
    if (!remote.args?.length) return false;
    await preflight(remote, request);
    remote.forgive();
    return true;
  } catch (error) {
    if (state !== 'ready') remote.warn(`It is not rolled back: ${problemsOf(error)[0]?.message}`);
    remote.show(state);
    return false;
  }
}

/**
 * Undoes a deployment that has stopped: in the opposite order, and with the same care for the load balancer. It is never
 * recorded as complete, so a `fleet rollback` after it finishes what is left, and goes no further back.
 */
export async function takeBack(
  groups: readonly (readonly RemoteHost[])[],
  { stamp: failed, ...change }: HostChange,
  deployment: FleetRequest,
  context: FleetContext,
): Promise<void> {
  const request = { ...deployment, command: 'rollback' as const };
  const stamp = newStamp([failed], context.operator, 'rollback', failed.id);
  const going = new Map<RemoteHost, RemoteHost['report']['state']>();
  await inParallel(groups.flat(), context.options.parallel, async (remote) => {
    const { state } = remote.report;
    if (state === 'ready') remote.show('skipped');
    if (await prepare(remote, failed, request)) going.set(remote, state);
    else remote.forgive();
  });
  await inParallel([...going.keys()], context.options.parallel, (remote) =>
    remote.attempt(async () => void (await remote.link.request('enter', { stamp }))),
  );
  const reversed = groups.map((hosts) => hosts.toReversed()).reverse();
  const options = { ...context.options, canary: 0, watch: 0 };
  const rollout = new Rollout(reversed, { ...change, command: 'rollback', stamp }, { ...context, options });
  const stopped = await rollout.run(reversed.map((hosts) => new OnceSteps([], hosts)));
  if (stopped) context.reporter.warn("Not all hosts have been rolled back. 'deploy fleet rollback' goes on with that.");
  for (const [remote, state] of going)
    if (!remote.hasFailed) remote.show(remote.report.state === 'ready' ? state : 'rolled-back');
}
