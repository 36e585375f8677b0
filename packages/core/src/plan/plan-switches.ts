import { Flag } from '../state/records';
import { isWithin, parentOf, printablePath } from '../support/paths';
import { newDesired } from '../tasks/desired-tree';
import type { Actual } from './disk';
import type { Draft } from './draft';
import type { PathChange, Switch } from './plan';

function refuse(draft: Draft, directory: string, cause: string, hint: string): void {
  const message = `${printablePath(directory)} cannot be atomic: ${cause}.`;
  draft.problems.push({ code: 'NOT_ATOMIC', message, hint });
}

/** A directory that stays for what others keep in it, when nothing wants it any more, is left as a plain one. */
function leavePlain(draft: Draft, path: string, actual: Actual): void {
  const task = draft.input.records.get(path)?.task ?? ':deploy';
  const after = newDesired(path, undefined, 'directory', actual.mode, { task, running: true });
  const change = { action: 'update', path, task, type: 'directory', layout: 'plain' } as const;
  draft.changes.push({ ...change, before: actual, after, modeOnly: true });
}

/** What is written through a link lands outside the tree, and so would go live by itself. */
function refuseLinksBeneath(draft: Draft, directory: string, changes: readonly PathChange[]): void {
  const planned = new Set(changes.flatMap(({ path, modeOnly }) => (modeOnly ? [] : path)));
  const seen = new Set([directory]);
  for (const { path, before } of changes) {
    for (
      let above = before?.elsewhere ? path : parentOf(path);
      path !== directory && !seen.has(above);
      above = parentOf(above)
    ) {
      seen.add(above);
      if (planned.has(above) || draft.input.disk.at(above)?.type !== 'link') continue;
      const hint = 'Make the link a directory, or deploy what is beneath it from outside the atomic directory.';
      refuse(draft, directory, `files are deployed through the link ${printablePath(above)}`, hint);
    }
  }
}

function planSwitch(draft: Draft, path: string): Switch | undefined {
  const { disk, records } = draft.input;
  const changes = draft.changes.filter((change) => isWithin(path, change.path));
  const own = changes.find((change) => change.path === path);
  const actual = own ? own.before : disk.at(path);
  const record = draft.records.has(path) ? draft.records.get(path) : records.get(path);
  const isAtomic = ((record?.flags ?? 0) & Flag.atomic) !== 0;
  if (own && !own.modeOnly) {
    if (own.after?.type === 'directory') return isAtomic ? { path, from: 'nothing', to: 'atomic' } : undefined;
    return actual?.tree ? { path, from: 'atomic', to: 'nothing', tree: actual.tree } : undefined;
  }
  if (actual?.type !== 'directory' || !(isAtomic || actual.tree)) return undefined;
  if (!own && !isAtomic) leavePlain(draft, path, actual);
  else if (changes.length === 0) return undefined;
  refuseLinksBeneath(draft, path, changes);
  const mount = disk.mountWithin(path);
  if (mount) {
    const hint = 'Mount it outside the directory and link to it, or make a directory beneath it atomic.';
    refuse(draft, path, `${printablePath(mount)} is a mount point, which no rename can take along`, hint);
  }
  return { path, from: actual.tree ? 'atomic' : 'plain', to: isAtomic ? 'atomic' : 'plain', tree: actual.tree };
}

/** The directories that this plan replaces whole, because they are, were or become atomic. */
export function planSwitches(draft: Draft): Switch[] {
  for (const [path, { flags }] of draft.input.records) if (flags & Flag.atomic) draft.atomic.add(path);
  const switches = [...draft.atomic].flatMap((path) => planSwitch(draft, path) ?? []);
  for (const inner of switches) {
    const outer = switches.find(
      (other) =>
        other !== inner && other.from !== 'nothing' && other.to !== 'nothing' && isWithin(other.path, inner.path),
    );
    if (!outer) continue;
    const hint = "Deploy once with neither of the two atomic, and then set 'atomic' again.";
    refuse(draft, inner.path, `${printablePath(outer.path)}, which holds it, is switched in the same run`, hint);
  }
  return switches;
}
