import type { Actual } from '../plan/disk';
import { sameMeaning } from '../plan/draft';
import type { PlannedDeployment } from '../run/overseer';
import { contentOf, type Entry, Flag } from '../state/records';
import { formatMode } from '../support/modes';
import { describeOwner, hasOwner } from '../support/owners';
import { isWithin } from '../support/paths';
import type { Desired } from '../tasks/desired-tree';
import type { ContentSource } from '../workers/content-source';
import { transferAll } from '../workers/transfer-all';
import { likelyPasswords } from './describe-inputs';
import type { Digests } from './digests';
import type { Places } from './places';
import type { Digest, SavedEntry, SavedPath } from './saved-plan';

/** A deployment hashes new files only as it writes them. With the hashes set here, it refuses any other bytes. */
async function hashAll({ session, plan }: PlannedDeployment): Promise<void> {
  const items: { path: string; source: ContentSource; entry: Entry<string> }[] = [];
  for (const { path, before, after } of plan.changes) {
    if (after?.source && after.content === undefined) items.push({ path, source: after.source, entry: after });
    if (before?.type === 'file' && before.content === undefined)
      items.push({ path, source: { file: path, size: before.size ?? 0 }, entry: before });
  }
  for (const [path, { desired }] of plan.left)
    if (desired.source && desired.content === undefined) items.push({ path, source: desired.source, entry: desired });
  const done = ({ entry }: (typeof items)[number], hash: string): void => {
    entry.content = hash;
  };
  await transferAll({ label: 'Reading', items, transferOf: ({ source }) => ({ source }), done }, session);
}

/** Each path that the deployment changes, takes on or leaves in spite of a difference. */
export async function describePaths(
  deployment: PlannedDeployment,
  places: Places,
  digests: Digests,
): Promise<Map<string, SavedPath>> {
  await hashAll(deployment);
  const { session, plan, run } = deployment;
  const { index } = run.state;
  if (run.graph) digests.likelyPasswords = likelyPasswords(run.graph);
  const outcomes = new Map(plan.notices.map(({ path, outcome }) => [path, outcome]));
  const entryOf = (entry: Entry<string>, digest: () => Digest): SavedEntry => {
    const { type, mode } = entry;
    if (type === 'link') return { type, target: places.inText(contentOf(entry)) };
    return { type, mode: formatMode(mode), ...(type === 'file' && digest()) };
  };
  const own = [session.site.stateDirectory, run.header?.localDirectory ?? '', run.header?.shareDirectory ?? ''];
  // Taking the lock makes such a folder too, and so may a neighbour.
  const isAboveInstallation = (path: string): boolean =>
    !own.includes(path) && own.some((folder) => isWithin(path, folder));
  const paths = new Map<string, SavedPath>();
  const add = (path: string, action: SavedPath['action'], task?: string, actual?: Actual, desired?: Desired): void => {
    const name = places.nameOf(path);
    if (paths.has(name) || (action === 'create' && isAboveInstallation(path))) return;
    const outcome = outcomes.get(path);
    const before: SavedEntry | undefined = actual && {
      ...entryOf(actual, () => digests.ofActual(name, path, actual, index, desired)),
      // Only where one was declared and has been changed, as an undeclared one differs from machine to machine.
      owner:
        actual.owner && !hasOwner(actual.owner, index.records.get(path)?.owner)
          ? describeOwner(actual.owner)
          : undefined,
    };
    const after: SavedEntry | undefined = desired && {
      ...entryOf(desired, () => digests.ofDesired(name, desired, outcome === 'merged')),
      owner: desired.owner && describeOwner(desired.owner),
      layout: desired.flags & Flag.atomic ? 'atomic' : undefined,
    };
    paths.set(name, { action, task, outcome, before, after });
  };

  for (const { path, action, task, before, after, isBackup } of plan.changes)
    add(path, action, task, before, isBackup ? undefined : after);
  for (const [path, { actual, desired }] of plan.left) add(path, 'leave', desired.claimant.task, actual, desired);
  for (const [path, record] of plan.records) {
    const known = index.records.get(path);
    if ((record ?? known)?.type === 'directory' || sameMeaning(known, record)) continue;
    add(
      path,
      record ? 'adopt' : 'forget',
      (record ?? known)?.task,
      undefined,
      record && run.desiredTree?.().entries.get(path),
    );
  }
  for (const path of outcomes.keys()) add(path, 'leave');
  // A folder lists its files in an order of its own.
  return new Map([...paths].sort(([a], [b]) => (a < b ? -1 : 1)));
}
