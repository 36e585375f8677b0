import { loadState } from '../run/open-state';
import type { Session } from '../run/session';
import type { StateLocation } from '../state/index-file';
import type { Index, IndexRecord } from '../state/records';
import { conflictedFileOf } from '../state/side-files';
import { lstatIfPresent } from '../support/files';

export interface OpenConflict {
  readonly path: string;
  /** Where the new version is. */
  readonly other: string;
  /** Of the new version. */
  readonly record: IndexRecord;
}

/** Those that a run has left, and that nobody has settled by deleting the new version. */
export function openConflicts(location: StateLocation, { records }: Index): OpenConflict[] {
  const conflicts: OpenConflict[] = [];
  for (const [other, record] of records) {
    const path = conflictedFileOf(location, other);
    if (path !== undefined && lstatIfPresent(other)?.isFile()) conflicts.push({ path, other, record });
  }
  return conflicts.sort((a, b) => (a.path < b.path ? -1 : 1));
}

export function listConflicts(session: Session): Omit<OpenConflict, 'record'>[] {
  return openConflicts(session.site, loadState(session).index).map(({ path, other }) => ({ path, other }));
}
