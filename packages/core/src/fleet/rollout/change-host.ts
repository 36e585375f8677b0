import type { RolloutOptions } from '../../api/fleet';
import { scriptError } from '../../scripts/script-location';
import { StowlineError, throwProblems } from '../../support/error';
import { hostChanged } from '../host/ledger';
import type { RunReply } from '../host/protocol';
import type { RolloutStamp } from '../host/records';
import { askHealth, requireUnchanged } from './gate';
import { changesSomething, showResult } from './preflight';
import type { RemoteHost } from './remote-host';
import type { FleetCommand, FleetRequest } from './report';

export interface HostChange extends Pick<FleetRequest, 'command' | 'brief' | 'drains'> {
  readonly stamp: RolloutStamp;
  /** For a deployment: stands for all the releases that it made. */
  readonly cohort: string;
}

export function takesDown(command: FleetCommand): boolean {
  return command === 'stop' || command === 'undeploy';
}

async function callHook(name: 'drain' | 'rejoin', remote: RemoteHost, rollout: RolloutOptions): Promise<void> {
  remote.show(name === 'drain' ? 'draining' : 'rejoining');
  try {
    await rollout[name]?.(remote.host);
  } catch (error) {
    throw scriptError(error, undefined, `The hook '${name}'`);
  }
}

/** Noted first, so that the next rollout puts the host back even if this one dies. Only a start undoes a `stop`. */
export async function drain(remote: RemoteHost, command: FleetCommand, rollout: RolloutOptions): Promise<void> {
  if (!rollout.drain && !rollout.rejoin) return;
  const isStopped = command === 'stop' || (remote.notes.drained === 'stop' && command !== 'undeploy');
  await remote.note('drained', isStopped ? 'stop' : 'rollout');
  await callHook('drain', remote, rollout);
}

function mayRejoin({ notes, health }: RemoteHost, command: FleetCommand): boolean {
  const starts = command === 'start' || command === 'restart';
  const isWell = health === 'proven' || health === 'unchecked';
  return isWell && (notes.drained === 'rollout' || (notes.drained === 'stop' && starts));
}

async function rejoin(remote: RemoteHost, rollout: RolloutOptions): Promise<void> {
  await requireUnchanged(remote);
  await callHook('rejoin', remote, rollout);
  await remote.note('drained', undefined);
}

async function passGate(remote: RemoteHost, command: FleetCommand, rollout: RolloutOptions): Promise<void> {
  remote.show('checking');
  throwProblems(await askHealth(remote));
  if (remote.health === 'paused')
    remote.warn("It is not checked in full, as an executable is stopped. 'deploy fleet start' starts it.");
  if (mayRejoin(remote, command)) await rejoin(remote, rollout);
}

/** A host that has rolled a bad release back by itself can serve again, and so can one that was never touched. */
async function rejoinIfWell(remote: RemoteHost, command: FleetCommand, rollout: RolloutOptions): Promise<void> {
  const isUntouched = remote.report.errors.at(-1)?.code === hostChanged.code;
  remote.observe(await remote.link.request('look', {}));
  // Files alone cannot show that the host is well.
  if (!remote.state.hasRuntime && !isUntouched) return;
  await askHealth(remote);
  if (mayRejoin(remote, command)) await rejoin(remote, rollout);
}

function displacedEdits(reply: RunReply | undefined): string[] {
  const { notices = [] } = reply?.output ?? {};
  return notices.filter(({ kind, outcome }) => kind === 'edited' && outcome !== 'kept').map(({ path }) => path);
}

/** An edit leaves no trace in the history, so the host plans again. */
async function refuseLateEdits(remote: RemoteHost): Promise<void> {
  const known = new Set(displacedEdits(remote.plan));
  const late = displacedEdits(
    await remote.link.run({ args: ['plan', ...(remote.args ?? []).slice(1)], brief: true }),
  ).find((path) => !known.has(path));
  if (late) throw new StowlineError({ ...hostChanged, message: `${late} has been edited since the preflight.` });
}

/** The preflight has then done all that the run would. */
function isSettled({ hasWork, plan, state, link }: RemoteHost, command: FleetCommand): boolean {
  if (hasWork || command === 'run' || command === 'start' || takesDown(command)) return false;
  if (command !== 'deploy') return true;
  const hasSteps = plan?.output.steps?.some(({ phase }) => phase !== 'error');
  const { release, label } = state.installed ?? {};
  return !hasSteps && !state.position.isUnsettled && release === link.release?.id && label === link.release?.label;
}

async function runOn(remote: RemoteHost, { command, brief, stamp, cohort }: HostChange): Promise<RunReply | undefined> {
  const { link, state, hasWork, args = [] } = remote;
  if (isSettled(remote, command)) return remote.plan;
  if (command === 'deploy' && hasWork && state.position.standing > 0) await refuseLateEdits(remote);
  remote.show('running');
  const marks = command === 'deploy' && link.release ? { label: link.release.label, cohort } : undefined;
  return remote.run(args, { brief, change: { stamp, marks, standing: state.position.standing } });
}

/** Drains a host, runs the command there, checks its health and lets it rejoin. */
export async function changeHost(remote: RemoteHost, change: HostChange, rollout: RolloutOptions): Promise<void> {
  const { command } = change;
  const changesNothing = command === 'run' && !(remote.plan && changesSomething(remote.plan));
  const drains = takesDown(command) || change.drains || (remote.hasWork && command !== 'start' && !changesNothing);
  // A task may well be what looks into a host that is not healthy.
  const isGated = !takesDown(command) && (drains || !changesNothing || remote.health !== 'down');
  let hasRun = false;
  await remote.attempt(async () => {
    if (drains) {
      await requireUnchanged(remote);
      await drain(remote, command, rollout);
    }
    const reply = await runOn(remote, change);
    hasRun = true;
    if (reply) showResult(remote, reply);
    if (isGated) await passGate(remote, command, rollout);
    else remote.health = undefined;
    const isChanged = reply && (changesSomething(reply) || command === 'run' || command === 'restart');
    remote.show(isChanged ? 'changed' : 'unchanged');
  });
  if (hasRun || takesDown(command) || !remote.hasFailed) return;
  // What else goes wrong is the same failure again.
  await rejoinIfWell(remote, command, rollout).catch(() => {});
  remote.show('failed');
}
