// Puts together what the hosts have recorded. No other place knows the fleet's past.
import { randomBytes } from 'node:crypto';
import { hasChanged, type RolloutEntry, type RolloutStamp } from '../host/records';
import type { RemoteHost } from './remote-host';
import type { RolloutSummary } from './report';

export function entryOf({ state }: RemoteHost, id: string | undefined): RolloutEntry | undefined {
  return state.rollouts.find((entry) => entry.id === id);
}

function isUndone({ state }: RemoteHost, id: string): boolean {
  return state.rollouts.some(({ undoes, outcome, isComplete }) => undoes === id && (outcome === 'done' || isComplete));
}

/** Oldest first. */
export function rolloutsOn(hosts: readonly RemoteHost[]): RolloutSummary[] {
  const parts = new Map<string, [RemoteHost, RolloutEntry][]>();
  for (const remote of hosts) {
    for (const entry of remote.state.rollouts) {
      if (!parts.has(entry.id)) parts.set(entry.id, []);
      parts.get(entry.id)?.push([remote, entry]);
    }
  }
  return [...parts.values()]
    .map((own): RolloutSummary => {
      const stamp = stampOf((own[0] as [RemoteHost, RolloutEntry])[1]);
      return {
        ...stamp,
        isComplete: own.every(([, entry]) => entry.isComplete),
        hosts: own.map(([remote, entry]) => ({
          name: remote.host.name,
          outcome: entry.outcome,
          release: entry.label,
          changed: hasChanged(entry, remote.state.position),
          undone: isUndone(remote, stamp.id),
        })),
      };
    })
    .sort((a, b) => a.number - b.number || a.time.localeCompare(b.time));
}

/** Leaves out restarts, tasks and repairs, which have left every host with the deployment that it had. */
export function withReleases(rollouts: readonly RolloutSummary[]): RolloutSummary[] {
  return rollouts.filter(
    ({ command, isComplete, hosts }) =>
      command === 'rollback' || (command === 'deploy' && !isComplete) || hosts.some(({ changed }) => changed),
  );
}

export function stampOf({ id, number, time, by, command, undoes, message, plan }: RolloutStamp): RolloutStamp {
  return { id, number, time, by, command, undoes, message, plan };
}

export function newStamp(earlier: readonly RolloutStamp[], by: string, command: string, undoes?: string): RolloutStamp {
  const number = (earlier.at(-1)?.number ?? 0) + 1;
  return {
    id: `${number}-${randomBytes(2).toString('hex')}`,
    number,
    time: new Date().toISOString(),
    by,
    command,
    undoes,
  };
}

/** The deployment that this one takes up again: the last, if it did not finish and brought the same releases. */
export function unfinishedDeployment(
  rollouts: readonly RolloutSummary[],
  hosts: readonly RemoteHost[],
): RolloutStamp | undefined {
  const last = withReleases(rollouts).at(-1);
  if (last?.command !== 'deploy' || last.isComplete) return undefined;
  const isSame = (remote: RemoteHost): boolean => {
    const entry = entryOf(remote, last.id);
    const label = remote.link.release?.label;
    return entry ? entry.label === label : last.hosts.some(({ release }) => release === label);
  };
  return hosts.filter(({ hasFailed }) => !hasFailed).every(isSame) ? stampOf(last) : undefined;
}
