import { type DisplacedPath, readDisplaced } from '../state/displaced';
import { readHistory } from '../state/history';
import { chainOf } from '../state/history-chain';
import type { StateLocation } from '../state/index-file';
import { asidePathOf, conflictSuffix } from '../state/side-files';

/** For each path, the last run that touched it or its record. Only runs that had merge bases are of interest. */
function lastRows(location: StateLocation): Map<string, DisplacedPath & { readonly id: number }> {
  const runs = chainOf(readHistory(location.stateDirectory)).filter(({ bases }) => bases.length > 0);
  return new Map(
    runs.flatMap(({ id, directory }) =>
      readDisplaced(directory, location.installationDirectory).paths.map((row) => [row.path, { ...row, id }] as const),
    ),
  );
}

/**
 * Tells the version that an unindexed file started from, if it is one of ours: `undeploy` leaves an edited file where
 * it is and forgets it, and so does a run that drops its component.
 */
export function formerBases(location: StateLocation): (path: string) => string | undefined {
  let rows: ReturnType<typeof lastRows> | undefined;
  return (path) => {
    rows ??= lastRows(location);
    const row = rows.get(path);
    if (!row || row.action) return undefined;
    // A new version that had been deleted by then had settled its conflict.
    const sides = [path, asidePathOf(location, path)].map((stem) => rows?.get(stem + conflictSuffix));
    const settled = sides.find((side) => side?.id === row.id && !side.action && !side.was);
    return (settled ?? row).record?.content;
  };
}
