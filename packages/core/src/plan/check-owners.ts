import type { Problem } from '../support/error';
import { describeOwner, hasOwner, type Owner } from '../support/owners';
import { printablePath } from '../support/paths';
import { statusField } from '../support/proc';
import type { PathChange } from './plan';

/** A container may have taken this right from root. */
function mayGiveAway(): boolean {
  const capabilities = statusField('self', 'CapEff').at(-1);
  return capabilities === undefined ? process.getuid?.() === 0 : (Number.parseInt(capabilities, 16) & 1) === 1;
}

/** Anybody may give a file of their own to one of their groups. */
function ownRights(): (change: PathChange, wanted: Owner) => boolean {
  const uid = process.getuid?.();
  const groups = new Set([undefined, process.getgid?.(), ...(process.getgroups?.() ?? [])]);
  return ({ before, modeOnly }, wanted) => {
    if (modeOnly && hasOwner(before?.owner, wanted)) return true;
    return (!modeOnly || (before?.owner?.uid ?? uid) === uid) && (wanted.uid ?? uid) === uid && groups.has(wanted.gid);
  };
}

/** A plan that gives paths an owner that this user cannot give them fails before anything is stopped. */
export function ownersOutOfReach(changes: readonly PathChange[]): Problem[] {
  if (mayGiveAway()) return [];
  const maySet = ownRights();
  const refused = new Map<string, { first: string; count: number }>();
  for (const change of changes) {
    const wanted = change.after?.owner;
    if (!wanted || maySet(change, wanted)) continue;
    const name = describeOwner(wanted);
    const { first = change.path, count = 0 } = refused.get(name) ?? {};
    refused.set(name, { first, count: count + 1 });
  }
  const user = describeOwner({ uid: process.getuid?.() });
  return [...refused].map(([name, { first, count }]) => ({
    code: 'OWNER_NOT_ALLOWED',
    message: `${printablePath(first)}${count > 1 ? ` and ${count - 1} more are` : ' is'} to belong to ${name}, and the user ${user} has no right to set that.`,
    hint: "Run the command as root, or change 'owner' and 'group'. Nothing has been changed.",
  }));
}
