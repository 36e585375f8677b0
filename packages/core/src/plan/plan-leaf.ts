import { Flag, type IndexRecord, sameContent, sameEntry, sameMode } from '../state/records';
import { conflictSuffix } from '../state/side-files';
import { sha256 } from '../support/hash';
import { hasOwner, sameOwner } from '../support/owners';
import { isWindows } from '../support/paths';
import { noStamp } from '../support/stamp';
import type { Desired } from '../tasks/desired-tree';
import type { Actual } from './disk';
import { type Draft, sameMeaning } from './draft';
import type { Conflict } from './plan';

export { conflictSuffix };

/** How a path differs from what we last wrote; `undefined` if it does not. */
export function driftOf(actual: Actual | undefined, record: IndexRecord | undefined): Conflict['kind'] | undefined {
  if (!record) return actual && 'pre-existing';
  if (!actual) return 'deleted';
  return sameEntry(actual, record) ? undefined : 'edited';
}

function bring(draft: Draft, desired: Desired, actual: Actual | undefined, isEdited: boolean): void {
  if (actual && sameContent(actual, desired)) draft.changeMode(desired, actual, 0);
  else draft.write(desired, actual, isEdited && actual !== undefined && actual.type !== 'directory');
}

/** The content stays as it is, and so does the record's. A declared mode and owner still reach the file. */
function leave(draft: Draft, desired: Desired, actual: Actual | undefined, record: IndexRecord | undefined): void {
  const { path, owner } = desired;
  const { task } = desired.claimant;
  const isFile = actual?.type === 'file' && desired.type === 'file';
  const reachesMode = isFile && desired.hasChosenMode && (!record || record.mode !== desired.mode);
  const mode = reachesMode ? mergedMode(desired, actual, record) : (actual?.mode ?? 0);
  const indexed =
    isFile && record?.type === 'file'
      ? { mode: reachesMode && mode === desired.mode ? mode : record.mode, owner }
      : undefined;
  const next = record && { ...record, ...indexed, task };
  const reaches = isFile && (mode !== actual.mode || !hasOwner(actual.owner, owner));
  if (actual) draft.left.set(path, { actual: reaches ? { ...actual, mode } : actual, desired });
  if (reaches) draft.changeMode({ ...desired, content: actual.content, mode, indexAs: next ?? null }, actual, 0);
  else if (next && (record.task !== task || record.mode !== next.mode || !sameOwner(record.owner, next.owner)))
    draft.records.set(path, { ...next, stamp: noStamp });
}

/** Where the last conflict put its new version. A handler may have been told another place since. */
function lastSideOf({ input }: Draft, path: string): string | undefined {
  return [path, input.asideOf?.(path) ?? path]
    .map((stem) => stem + conflictSuffix)
    .find((side) => input.records.has(side));
}

/** Deleting the file beside a conflict says that it is settled: that version is then the one to merge from. */
function mergeBaseOf(draft: Draft, path: string, record: IndexRecord | undefined): string | undefined {
  const side = lastSideOf(draft, path);
  if (side && !draft.input.disk.at(side)) return draft.input.records.get(side)?.content;
  return record?.type === 'file' ? record.content : undefined;
}

/** The file beside this conflict takes the place of the one whose deletion settled the last. */
function keepSettledBase(draft: Draft, { path, claimant }: Desired, content: string): void {
  const settled = draft.input.records.get(lastSideOf(draft, path) ?? '');
  if (settled) draft.records.set(path, { ...settled, content, task: claimant.task, stamp: noStamp });
}

function putBeside(draft: Draft, desired: Desired, stem: string | undefined): string {
  const path = (stem ?? desired.path) + conflictSuffix;
  const beside: Desired = { ...desired, path, parent: stem ? undefined : desired.parent, indexAs: undefined };
  const record = draft.input.records.get(path);
  const actual = draft.input.disk.hashed(path);
  if (actual && sameEntry(actual, beside)) draft.accept(beside, actual, record);
  else if (actual?.type === 'directory') draft.problems.push(directoryInTheWay(path, [], beside));
  // The operator may be doing the merge in this very file.
  else if (!actual || !sameMeaning(record, beside)) {
    const kind = actual && driftOf(actual, record);
    bring(draft, beside, actual, kind !== undefined);
    if (kind) draft.notices.push({ path, kind, outcome: 'overwritten' });
  }
  draft.spared.add(path);
  return path;
}

/**
 * The mode of a file that holds the operator's text, which may be a password: nobody gets to read or write it who could
 * not before, unless a script declares that mode. Those who can read it may be let to run it.
 */
export function mergedMode(desired: Desired, actual: Actual | undefined, record: IndexRecord | undefined): number {
  if (actual?.type !== 'file' || isWindows) return desired.mode;
  const operatorChose = record ? !sameMode(actual, record) : !(desired.flags & Flag.secret || desired.hasChosenMode);
  const narrowest = desired.mode & (actual.mode | ((actual.mode & 0o444) >> 2));
  const isDeclared = desired.hasChosenMode && record?.mode !== desired.mode;
  if (operatorChose) return isDeclared ? narrowest : actual.mode;
  return isDeclared && desired.isModeImposed ? desired.mode : narrowest;
}

function writeDecided(
  draft: Draft,
  desired: Desired,
  actual: Actual | undefined,
  record: IndexRecord | undefined,
  bytes: Uint8Array,
): void {
  const mode = mergedMode(desired, actual, record);
  const written: Desired = { ...desired, type: 'file', mode, content: sha256(bytes), source: { bytes } };
  if (actual && sameEntry(actual, written)) {
    draft.accept(desired, actual, record);
    return;
  }
  draft.write(desired, actual, actual !== undefined, written);
  draft.notices.push({ path: desired.path, kind: driftOf(actual, record) ?? 'edited', outcome: 'merged' });
}

function directoryInTheWay(
  path: string,
  foreign: readonly string[],
  { type, claimant }: Desired,
): Draft['problems'][number] {
  const names = foreign.length > 3 ? [...foreign.slice(0, 3), '…'] : foreign;
  return {
    code: 'TYPE_CONFLICT',
    message: `${claimant.task} wants a ${type} at ${path}, which is a directory${names.length > 0 ? ` that still holds ${names.join(', ')}` : ''}.`,
    hint: 'Move the directory or what is in it away, and run the command again.',
  };
}

/**
 * Plans a file or link that is not yet as desired. `foreign` names what would be left in a directory that is in its
 * way.
 */
export async function planLeaf(
  draft: Draft,
  desired: Desired,
  actual: Actual | undefined,
  foreign?: readonly string[],
): Promise<void> {
  const { path } = desired;
  const record = draft.input.records.get(path);
  const isOurDirectory = actual?.type === 'directory' && record?.type === 'directory';
  // Who owns a file is no edit for a handler to keep: the declared owner is always put back.
  const kind = isOurDirectory ? undefined : driftOf(actual, record?.owner ? { ...record, owner: undefined } : record);
  if (desired.type === 'file' && !desired.source && !(actual && sameContent(actual, desired))) {
    if (desired.indexAs !== undefined) draft.notices.push({ path, kind: kind ?? 'edited', outcome: 'kept' });
    else if (actual?.type === 'file') leave(draft, desired, actual, record);
    return;
  }
  const base = kind && mergeBaseOf(draft, path, record);
  const outcome = kind && (await draft.input.decide({ path, kind, actual, desired, base }));
  if (outcome?.action === 'refuse') {
    draft.problems.push(outcome.problem);
  } else if (kind && outcome?.action === 'keep') {
    leave(draft, desired, actual, record);
    draft.notices.push({ path, kind, outcome: 'kept' });
  } else if (foreign) {
    draft.problems.push(directoryInTheWay(path, foreign, desired));
  } else if (kind && outcome?.action === 'conflict') {
    leave(draft, desired, actual, record);
    if (base && base !== record?.content) keepSettledBase(draft, desired, base);
    draft.notices.push({
      path,
      kind,
      outcome: 'conflict',
      other: putBeside(draft, desired, outcome.stem),
      conflicts: outcome.conflicts,
    });
  } else if (outcome?.action === 'write') {
    writeDecided(draft, desired, actual, record, outcome.bytes);
  } else {
    const canCopy = actual?.type === 'file' || actual?.type === 'link';
    const other =
      outcome?.action === 'backup' && canCopy
        ? draft.backUp(path, desired.claimant.task, actual, outcome.suffix, outcome.stem)
        : undefined;
    bring(draft, desired, actual, kind !== undefined);
    if (kind)
      draft.notices.push({ path, kind, outcome: other ? 'backed-up' : actual ? 'overwritten' : 'restored', other });
  }
}
