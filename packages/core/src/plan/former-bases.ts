import { resolve } from 'node:path';
import { type DisplacedPath, readDisplaced } from '../state/displaced';
import { readHistory } from '../state/history';
import { chainOf } from '../state/history-chain';
import type { StateLocation } from '../state/index-file';
import { asidePathOf, conflictSuffix } from '../state/side-files';

interface Row extends DisplacedPath {
  readonly id: number;
  /** For a rollback: the run that it returned to, unless it had to leave the file as it was. */
  readonly returnsTo: number | undefined;
}

/** For each path, the runs that touched it or its record. Without merge bases, none is of interest. */
function rowsByPath(location: StateLocation): Map<string, Row[]> {
  const chain = chainOf(readHistory(location.stateDirectory));
  const hasBases = chain.some(({ bases }) => bases.length > 0);
  const rows = new Map<string, Row[]>();
  for (const { id, directory, command, restores, leftBehind = [] } of hasBases ? chain : []) {
    const { header, paths } = readDisplaced(directory, location.installationDirectory);
    const left = new Set(header && leftBehind.map((path) => resolve(header.localDirectory, path)));
    for (const row of paths) {
      const returnsTo = command === 'rollback' && !left.has(row.path) ? restores : undefined;
      rows.set(row.path, [...(rows.get(row.path) ?? []), { ...row, id, returnsTo }]);
    }
  }
  return rows;
}

/** A rollback that leaves the file as an earlier run had left it brings back that run's base too, or none if that is pruned. */
function standingRow(rows: readonly Row[]): Row | undefined {
  const last = rows.at(-1);
  const earlier = rows.filter(({ id }) => id <= (last?.returnsTo ?? 0));
  const isAsThen = last?.action === 'update' || rows.slice(earlier.length).every(({ action }) => !action);
  return last?.returnsTo !== undefined && isAsThen ? standingRow(earlier) : last;
}

/**
 * Tells the version that an unindexed file started from, if it is one of ours: `undeploy` leaves an edited file where
 * it is and forgets it, and so does a run that drops its component.
 */
export function formerBases(location: StateLocation): (path: string) => string | undefined {
  let rows: ReturnType<typeof rowsByPath> | undefined;
  return (path) => {
    rows ??= rowsByPath(location);
    const row = standingRow(rows.get(path) ?? []);
    if (!row || row.action) return undefined;
    // A new version that had been deleted by then had settled its conflict.
    const sides = [path, asidePathOf(location, path)].flatMap((stem) => rows?.get(stem + conflictSuffix) ?? []);
    const settled = sides.find((side) => side.id === row.id && !side.action && !side.was);
    return (settled ?? row).record?.content;
  };
}
