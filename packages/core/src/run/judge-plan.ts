import { sameMeaning } from '../plan/draft';
import type { Plan } from '../plan/plan';
import { conflictSuffix } from '../plan/plan-leaf';
import type { Index, IndexHeader } from '../state/records';
import type { PreparedRun } from './prepared-run';

/** What tells one release from another, besides its files. */
function releaseKeyOf(header: IndexHeader | undefined): string {
  const { assembly, components, fileSets, scripts, resources, environment, hostType } = header ?? {};
  return JSON.stringify([assembly, components, fileSets, scripts, resources, environment, hostType]);
}

/** What the release ships for the paths that keep their earlier records under this plan. */
export function heldBy(run: PreparedRun, plan: Plan): IndexHeader['held'] {
  const held = new Map((run.held?.() ?? []).map(({ path, content }) => [path, content]));
  for (const [path, { desired }] of plan.left) {
    const content = desired.indexAs === undefined ? desired.content : desired.indexAs?.content;
    const recorded = run.state.index.records.get(path)?.content;
    const staysBehind = !plan.records.has(path) || plan.records.get(path)?.content === recorded;
    if (content && staysBehind && content !== recorded) held.set(path, content);
  }
  return held.size > 0 ? [...held].map(([path, content]) => ({ path, content })) : undefined;
}

/** The header alone says that this is another release: other revisions, say, with the same files. */
export function isOtherRelease(before: IndexHeader | undefined, after: IndexHeader): boolean {
  if (!before) return after.components.length > 0 || after.fileSets !== undefined;
  const known = new Map(before.held?.map(({ path, content }) => [path, content]));
  const holdsMore = after.held?.some(({ path, content }) => known.get(path) !== content) ?? false;
  return releaseKeyOf(before) !== releaseKeyOf(after) || (holdsMore && before.origins !== undefined);
}

/** Such a deploy mends drift, or catches up with what the installed release ships. `rollback` passes over it. */
export function keepsRelease({ header, records }: Index, after: IndexHeader, plan: Plan): boolean {
  if (!header || isOtherRelease(header, after)) return false;
  const held = new Map(header.held?.map(({ path, content }) => [path, content]));
  for (const [path, record] of plan.records) {
    if (sameMeaning(records.get(path), record) || (path.endsWith(conflictSuffix) && !record)) continue;
    const shipped = held.get(path) ?? records.get(path + conflictSuffix)?.content;
    if (!record || record.content !== shipped) return false;
  }
  return true;
}

export function adoptsOrForgets({ records }: Plan, index: Index): boolean {
  for (const [path, record] of records) {
    const before = index.records.get(path);
    if ((record ?? before)?.type !== 'directory' && !sameMeaning(before, record)) return true;
  }
  return false;
}
