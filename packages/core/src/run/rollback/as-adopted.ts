import type { UndoneRun } from '../../plan/earlier-state';
import type { Handlers } from '../../plan/handlers';
import { type DisplacedPath, readDisplaced } from '../../state/displaced';
import type { HistoryEntry } from '../../state/history';
import type { StateLocation } from '../../state/index-file';
import type { Index } from '../../state/records';

/**
 * Undoing the runs since an adoption would leave what people have edited since. This stands before them, as a run that
 * displaced each file of which the adoption kept a copy. What a handler keeps is the application's, and stays as it is.
 */
export function asAdopted(
  adoption: HistoryEntry,
  undone: readonly UndoneRun[],
  index: Index,
  handlers: Handlers,
  { installationDirectory }: StateLocation,
): UndoneRun {
  const found = readDisplaced(adoption.directory, installationDirectory);
  const copies = new Set(adoption.bases);
  const firstRows = new Map(undone.toReversed().flatMap(({ paths }) => paths.map((row) => [row.path, row] as const)));
  const paths = found.paths.flatMap(({ path, was }): DisplacedPath[] => {
    if (
      !was ||
      was.content === undefined ||
      (was.type === 'file' && !copies.has(was.content)) ||
      handlers.decisionsAt(path).includes('keep')
    )
      return [];
    const record = firstRows.has(path) ? firstRows.get(path)?.record : index.records.get(path);
    return [{ path, action: 'update', record, was, saved: false }];
  });
  return { ...found, header: undone.length > 0 ? undone[0]?.header : index.header, paths, isRepair: false };
}
