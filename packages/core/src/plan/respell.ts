// On a disk that ignores case, `readme` in the index and `README` in the release are one file, which is renamed.
import type { IndexRecord, PlannedRecord } from '../state/records';
import { conflictSuffix } from '../state/side-files';
import { folded, isOneFile } from '../support/letter-case';
import { noStamp } from '../support/stamp';
import { type Desired, newDesired } from '../tasks/desired-tree';
import { makePlan } from './make-plan';
import type { PathChange, Plan, PlanInput } from './plan';

/** The indexed spelling of each path that is desired under another. */
function findRespelled({ desired, records, disk }: PlanInput): Map<string, string> {
  const dropped = new Map<string, string>();
  for (const path of records.keys()) if (!desired.has(path)) dropped.set(folded(path), path);
  const respelled = new Map<string, string>();
  const isSame = (path: string, old: string): boolean => isOneFile(path, old) || (!disk.at(path) && !disk.at(old));
  for (const { path, type, claimant } of dropped.size > 0 ? desired.values() : []) {
    const old = records.has(path) || !claimant.running ? undefined : dropped.get(folded(path));
    if (!old || (type === 'directory') !== (records.get(old)?.type === 'directory') || !isSame(path, old)) continue;
    respelled.set(path, old);
    if (records.has(old + conflictSuffix)) respelled.set(path + conflictSuffix, old + conflictSuffix);
  }
  return respelled;
}

/**
 * The old name goes and the new one comes, so that the history and a rollback need know nothing of case. A file is written
 * again. A directory is only renamed, since it may hold what is not ours.
 */
function changesAt(
  path: string,
  old: string,
  input: PlanInput,
  record: PlannedRecord | undefined,
  change: PathChange | undefined,
): PathChange[] {
  const before = input.disk.hashed(path);
  if (!before || before.type === 'other') return change ? [change] : [];
  const task = record?.task ?? (input.records.get(old) as IndexRecord).task;
  const { type, content, mode } = before;
  const removal: PathChange = {
    action: 'remove',
    path: old,
    task,
    type,
    before,
    after: undefined,
    saves: change?.saves,
  };
  if (change && !change.after) return [removal];
  const asItIs: Desired = {
    ...(input.desired.get(path) ?? newDesired(path, undefined, type, mode, { task, running: true })),
    type,
    content,
    mode,
    source: type === 'file' ? { file: path, size: before.size ?? 0 } : undefined,
  };
  const after = change?.modeOnly ? { ...asItIs, mode: change.after?.mode ?? mode } : (change?.after ?? asItIs);
  const arrival: PathChange = { action: 'create', path, task, type: after.type, before: undefined, after, record };
  return [
    { ...removal, respelled: path },
    { ...arrival, respelled: old },
  ];
}

/** Plans as if the index had the new spellings, so that handlers and merges see one file, and then adds the renames. */
export async function makePlanIgnoringCase(input: PlanInput): Promise<Plan> {
  const respelled = findRespelled(input);
  if (respelled.size === 0) return makePlan(input);
  const known = new Map(input.records);
  for (const [path, old] of respelled) {
    known.set(path, { ...(known.get(old) as IndexRecord), stamp: noStamp });
    known.delete(old);
  }
  const plan = await makePlan({ ...input, records: known });
  const records = new Map(plan.records);
  const left = new Map(plan.left);
  const own = new Map(plan.changes.filter(({ path }) => respelled.has(path)).map((change) => [change.path, change]));
  const renames = new Map<string, PathChange[]>();
  for (const [path, old] of respelled) {
    if (!records.has(path)) records.set(path, known.get(path));
    records.set(old, undefined);
    left.delete(path);
    renames.set(path, changesAt(path, old, input, records.get(path), own.get(path)));
  }
  const isDirectory = (path: string): boolean => known.get(path)?.type === 'directory';
  const renamesOf = (directories: boolean): PathChange[] =>
    [...renames].flatMap(([path, changes]) => (isDirectory(path) === directories ? changes : []));
  const others = plan.changes.filter(({ path }) => !respelled.has(path));
  return { ...plan, records, left, changes: [...renamesOf(true), ...others, ...renamesOf(false)] };
}
