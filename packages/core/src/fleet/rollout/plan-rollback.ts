import { StowlineError } from '../../support/error';
import { hostChanged } from '../host/ledger';
import { hasChanged, type RolloutStamp } from '../host/records';
import { entryOf, newStamp, stampOf, withReleases } from './recorded-rollouts';
import type { RemoteHost } from './remote-host';
import type { RolloutSummary } from './report';

function refuse(message: string, hint: string, code = 'NO_SUCH_DEPLOYMENT'): never {
  throw new StowlineError({ code, message, hint });
}

const nameIt = "'deploy fleet history' lists the rollouts, and 'deploy fleet rollback <rollout>' undoes the one named.";

function pendingOn({ hosts }: RolloutSummary): string[] {
  return hosts.filter(({ changed, undone }) => changed && !undone).map(({ name }) => name);
}

function named(rollouts: readonly RolloutSummary[], id: string): RolloutSummary {
  const found = rollouts.filter((one) => one.command !== 'rollback' && (one.id === id || String(one.number) === id));
  return found.length === 1 && found[0]
    ? found[0]
    : refuse(`No host knows a rollout '${id}' that can be undone.`, nameIt);
}

/** A rollout that failed counts even if it changed nothing: whoever then asks for a rollback means that one. */
function lastToUndo(rollouts: readonly RolloutSummary[], operator: string): RolloutSummary {
  const last = rollouts.at(-1);
  const target =
    last?.command === 'rollback' && !last.isComplete
      ? rollouts.find(({ id }) => id === last.undoes)
      : rollouts.findLast((one) => one.command !== 'rollback' && (one === last || pendingOn(one).length > 0));
  if (!target) refuse('No rollout is left to undo.', "To remove everything, run 'deploy fleet undeploy'.");
  const own = rollouts.findLast(({ by }) => by === operator);
  if (own?.command === 'rollback' && !own.isComplete && target.number > own.number) {
    const message = `Your rollback of ${own.undoes} did not finish, and ${target.by} has since made the rollout ${target.id}.`;
    refuse(message, nameIt, hostChanged.code);
  }
  return target;
}

/** Of a tool that recorded no rollouts it is not known which hosts the last one reached, unless it reached all. */
function refuseUnevenPast(target: RolloutSummary, hosts: readonly RemoteHost[]): void {
  const labels = new Map(hosts.map((remote) => [remote.hostType, entryOf(remote, target.id)?.label]));
  if (target.number > 0 || hosts.every((remote) => entryOf(remote, target.id)?.label === labels.get(remote.hostType)))
    return;
  const message = 'The hosts have different releases, from a Stowline that did not record its rollouts.';
  refuse(message, "Choose those that are to go back with --limit. 'deploy fleet status' shows their releases.");
}

/** Chooses what to undo, and returns the stamp of the rollback: that of an unfinished one, if it is the same. */
export function chooseRollback(
  all: readonly RolloutSummary[],
  hosts: readonly RemoteHost[],
  operator: string,
  asked: string | undefined,
): RolloutStamp {
  const rollouts = withReleases(all);
  const target = asked === undefined ? lastToUndo(rollouts, operator) : named(all, asked);
  const last = rollouts.at(-1);
  if (last?.undoes === target.id && !last.isComplete) return stampOf(last);
  refuseUnevenPast(
    target,
    hosts.filter(({ hasFailed }) => !hasFailed),
  );
  const pending = pendingOn(target);
  if (pending.length > 0 && !hosts.some(({ host }) => pending.includes(host.name)))
    refuse(
      `The rollout ${target.id} is to be undone on ${pending.join(', ')}, and on none of the chosen hosts.`,
      nameIt,
    );
  return newStamp(all, operator, 'rollback', target.id);
}

/**
 * What a host must run to undo a rollout. The list is empty for one that is back already, which is only checked, and
 * `undefined` for one that the rollout never touched.
 */
export function rollbackArguments(remote: RemoteHost, id: string): string[] | undefined {
  const { position, rollouts, notes } = remote.state;
  const entry = entryOf(remote, id);
  const idle = notes.drained === 'rollout' ? [] : undefined;
  if (!entry?.before || !hasChanged(entry, position)) return idle;
  const { before, after } = entry;
  const undoing = rollouts.filter(({ undoes }) => undoes === id);
  if (position.standing === before.standing) return [];
  if (position.standing !== after) {
    if (undoing.some((own) => own.after === position.standing)) return [];
    if (undoing.some(({ outcome, isComplete }) => outcome === 'done' || isComplete)) return idle;
    const message =
      after === undefined
        ? `The host crashed during the rollout ${id}, so it is not known whose deployment it has.`
        : `It has been deployed to since the rollout ${id}, and that is not undone.`;
    refuse(message, "Leave it out with --limit, or run 'deploy rollback' on the host.", hostChanged.code);
  }
  // Undeploying would also remove the files that a first deployment adopted.
  if (before.good === undefined)
    refuse(
      `It had no deployment before the rollout ${id}.`,
      "Leave it out with --limit, or run 'deploy fleet undeploy'.",
    );
  return ['rollback', String(before.good)];
}
