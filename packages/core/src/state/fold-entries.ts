import { randomBytes } from 'node:crypto';
import { linkSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { copyTree, flushPath, lstatIfPresent, namesIn, removeTree, replacePrivate } from '../support/files';
import { type Displaced, type DisplacedPath, displacedName, encodeDisplaced, readDisplaced } from './displaced';
import { type HistoryEntry, rewriteEntry } from './history';
import { isRepair } from './history-chain';
import { Flag } from './records';

interface Row {
  readonly row: DisplacedPath;
  /** The run that holds its bytes. */
  readonly from: Displaced;
}

function keepAs(file: string, name: string, flush: boolean): void {
  try {
    linkSync(file, name);
  } catch {
    copyTree(file, name);
    if (flush) flushPath(name);
  }
}

/** Makes `rows` all that the entry holds. The new files are in place before the list that names them. */
function rewriteDisplaced(directory: string, first: Displaced, rows: readonly Row[], flush: boolean): void {
  const folder = `files-${randomBytes(4).toString('hex')}`;
  mkdirSync(join(directory, folder), 0o700);
  const slots: [string, string][] = [];
  for (const { row, from } of rows) {
    const file = row.action && row.was && row.was.type !== 'directory' ? from.fileOf(row.path) : undefined;
    if (!file || !lstatIfPresent(file)) continue;
    const slot = `${folder}/${slots.length}`;
    keepAs(file, join(directory, slot), flush);
    slots.push([row.path, slot]);
  }
  if (flush) flushPath(join(directory, folder));
  const paths = rows.map(({ row }) => row);
  const head = { anchor: first.anchor, header: first.header, slots };
  replacePrivate(join(directory, displacedName), encodeDisplaced(head, paths), flush);
  removeKeptFiles(directory, folder);
}

export function removeKeptFiles(directory: string, except?: string): void {
  for (const name of namesIn(directory))
    if (name.startsWith('files-') && name !== except) removeTree(join(directory, name));
}

/** Drops all bytes of an entry but for the local edits that it saved. */
export function keepOnlySaved({ directory }: HistoryEntry, installationDirectory: string, flush: boolean): void {
  const from = readDisplaced(directory, installationDirectory);
  const rows = from.paths.filter(({ saved }) => saved).map((row) => ({ row, from }));
  if (rows.length < from.paths.length) rewriteDisplaced(directory, from, rows, flush);
}

function joinedRows(first: Displaced, second: Displaced): Row[] {
  const rows = new Map(second.paths.map((row) => [row.path, { row, from: second }]));
  for (const row of first.paths) {
    const next = rows.get(row.path)?.row;
    if (row.action === 'create' && !row.record && next?.action === 'remove' && !next.saved) rows.delete(row.path);
    else if (row.action || !next?.action) rows.set(row.path, { row, from: first });
    else rows.set(row.path, { row: { ...next, record: row.record }, from: second });
  }
  return [...rows.values()];
}

/**
 * Lets `later` undo `earlier` too, which may then be removed without a gap in the way back. While both exist, undoing
 * both gives the same result, so a crash at any point does no harm.
 */
export function foldInto(
  earlier: HistoryEntry,
  later: HistoryEntry,
  installationDirectory: string,
  flush: boolean,
): HistoryEntry {
  const first = readDisplaced(earlier.directory, installationDirectory);
  const rows = joinedRows(first, readDisplaced(later.directory, installationDirectory));
  const needed = new Set(
    rows.flatMap(({ row: { record, was } }) =>
      record && record.flags & Flag.base ? [record.content, was?.content] : [],
    ),
  );
  const folded: HistoryEntry = {
    ...later,
    found: earlier.found,
    restores: later.restores === earlier.id ? earlier.restores : later.restores,
    tookOver: earlier.tookOver,
    attempts: isRepair(later) ? undefined : (earlier.attempts ?? 1) + (later.attempts ?? 1),
    saved: rows.filter(({ row }) => row.saved).length,
    bases: [...new Set([...earlier.bases, ...later.bases])].filter((hash) => needed.has(hash)),
  };
  // First, as it ends the way back to `earlier` itself.
  rewriteEntry(folded, flush);
  rewriteDisplaced(later.directory, first, rows, flush);
  return folded;
}
