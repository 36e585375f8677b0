import { Flag, type IndexRecord, sameAccess, sameMode } from '../state/records';
import { plantedLinkProblem } from '../support/link-guard';
import { hasOwner } from '../support/owners';
import type { Desired } from '../tasks/desired-tree';
import type { Actual } from './disk';
import type { Draft } from './draft';
import { driftOf } from './plan-leaf';

/**
 * What a desired directory comes to. Nothing exists beneath one that is `new`; one that is `withheld` was deleted and
 * stays so unless something is written into it; nothing can be planned beneath one that is `blocked`.
 */
export type DirectoryFate = 'exists' | 'new' | 'withheld' | 'blocked';

async function planExisting(
  draft: Draft,
  desired: Desired,
  actual: Actual,
  record: IndexRecord | undefined,
): Promise<void> {
  const { path } = desired;
  const own = record?.type === 'directory' ? record : undefined;
  const created = (own?.flags ?? 0) & Flag.created;
  const isAtomic = (desired.flags & Flag.atomic) !== 0;
  // What was there before us takes a mode or an owner only from a declaration that is meant for it.
  const wanted = created
    ? desired
    : {
        ...desired,
        mode: desired.hasChosenMode ? desired.mode : actual.mode,
        owner: desired.hasChosenOwner ? desired.owner : undefined,
      };
  const isRightKind = isAtomic === (actual.tree !== undefined);
  if (isRightKind && sameAccess(actual, wanted)) {
    const isWorthRecord =
      created || desired.hasChosenMode || wanted.owner || desired.flags & Flag.declared || desired.indexAs;
    if (isWorthRecord) draft.accept(wanted, actual, record);
    else if (record) draft.records.set(path, undefined);
    return;
  }
  if (own && !sameMode(actual, wanted) && !sameMode(actual, own)) {
    const outcome = await draft.input.decide({ path, kind: 'edited', actual, desired, base: undefined });
    if (outcome.action === 'refuse') return void draft.problems.push(outcome.problem);
    draft.notices.push({ path, kind: 'edited', outcome: outcome.action === 'keep' ? 'kept' : 'overwritten' });
    if (outcome.action === 'keep') {
      const indexAs = { ...own, owner: wanted.owner, flags: desired.flags | created };
      if (!isRightKind || !hasOwner(actual.owner, wanted.owner))
        draft.changeMode({ ...wanted, mode: actual.mode, indexAs }, actual, created);
      return;
    }
  }
  draft.changeMode(wanted, actual, created);
}

async function planMissing(draft: Draft, desired: Desired, record: IndexRecord | undefined): Promise<DirectoryFate> {
  const { path } = desired;
  if (record?.type === 'directory') {
    const outcome = await draft.input.decide({ path, kind: 'deleted', actual: undefined, desired, base: undefined });
    if (outcome.action === 'keep') return 'withheld';
    if (outcome.action === 'refuse') draft.problems.push(outcome.problem);
  }
  draft.write(desired, undefined);
  return 'new';
}

/** A file or link is where the directory should be. */
async function planSwap(
  draft: Draft,
  desired: Desired,
  actual: Actual,
  record: IndexRecord | undefined,
): Promise<DirectoryFate> {
  const { path, claimant } = desired;
  const kind = driftOf(actual, record);
  if (!kind) {
    draft.write(desired, actual);
    return 'new';
  }
  const outcome = await draft.input.decide({ path, kind, actual, desired, base: undefined });
  const isOurs = record !== undefined && record.type !== 'directory';
  // A link that leads nowhere is most often a disk that is not mounted.
  const mayGo =
    actual.type === 'file'
      ? outcome.action === 'backup' || (isOurs && outcome.action === 'overwrite')
      : isOurs && ['backup', 'overwrite'].includes(outcome.action);
  if (mayGo) {
    const other =
      outcome.action === 'backup' && actual.type !== 'other'
        ? draft.backUp(path, claimant.task, actual, outcome.suffix, outcome.stem)
        : undefined;
    draft.write(desired, actual, true);
    draft.notices.push({ path, kind, outcome: other ? 'backed-up' : 'overwritten', other });
    return 'new';
  }
  const found =
    actual.type === 'link'
      ? `a link to ${actual.content}, which is no directory`
      : `a file that ${isOurs ? 'was edited and is kept' : 'Stowline did not write'}`;
  draft.problems.push(
    outcome.action === 'refuse'
      ? outcome.problem
      : {
          code: 'TYPE_CONFLICT',
          message: `${claimant.task} wants a directory at ${path}, which is ${found}.`,
          hint:
            actual.type === 'link'
              ? 'Mount or create what the link points to, or remove the link.'
              : 'Move the file away, and run the command again.',
        },
  );
  return 'blocked';
}

export async function planDirectory(
  draft: Draft,
  desired: Desired,
  actual: Actual | undefined,
): Promise<DirectoryFate> {
  const record = draft.input.records.get(desired.path);
  if (desired.flags & Flag.atomic || actual?.tree) draft.atomic.add(desired.path);
  if (!actual) return planMissing(draft, desired, record);
  if (actual.type === 'directory') {
    await planExisting(draft, desired, actual, record);
    return 'exists';
  }
  const isForeignLink = actual.type === 'link' && record?.type !== 'link';
  const planted = isForeignLink ? draft.input.disk.plantedOn(desired.path) : undefined;
  if (planted) {
    draft.problems.push(plantedLinkProblem(planted));
    return 'blocked';
  }
  if (isForeignLink && desired.flags & Flag.atomic) {
    draft.problems.push({
      code: 'NOT_ATOMIC',
      message: `${desired.path} cannot be atomic: it is a link to ${actual.content}, which is none of its trees.`,
      hint: 'Remove the link, or make the directory that it leads to atomic.',
    });
    return 'blocked';
  }
  const behind = isForeignLink ? draft.input.disk.directoryBehind(desired.path) : undefined;
  if (behind) {
    // The operator has put this part on another disk: the link is theirs, and is written through.
    const owned = { ...desired, mode: behind.mode, flags: 0 };
    if (!desired.owner || !desired.hasChosenOwner) {
      if (record) draft.records.set(desired.path, undefined);
    } else if (hasOwner(behind.owner, desired.owner)) draft.accept(owned, behind, record?.flags ? undefined : record);
    else draft.changeMode(owned, behind, 0);
    return 'exists';
  }
  return planSwap(draft, desired, actual, record);
}
