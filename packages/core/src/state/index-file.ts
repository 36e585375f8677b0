import { join } from 'node:path';
import { addColumns, bulkTaskOf, type RecordColumns, toColumns } from './record-columns';
import type { Index, IndexHeader, IndexRecord, PlannedRecord } from './records';
import { anchorOf, relocateAll, relocationOf } from './relocate';
import { encodeState, firstRecordOf, readStateLines, type StateFormat } from './state-file';
import { lineBytes, lineCount, parseLine, runsOfLines } from './state-lines';

/** Where an installation keeps its state. */
export interface StateLocation {
  readonly installationDirectory: string;
  readonly stateDirectory: string;
}

const indexFormat: StateFormat = {
  name: 'index',
  version: 2,
  whenDamaged:
    "Restore it from a backup, or move it away and run 'deploy deploy', which adopts every file that is already right. Nothing has been changed.",
};

export function indexFile({ stateDirectory }: StateLocation): string {
  return join(stateDirectory, 'index.jsonl');
}

/** The index with its header parsed, and its records not yet. */
export function readIndexLines(location: StateLocation): Pick<Index, 'header' | 'stored'> {
  const all = readStateLines(indexFile(location), indexFormat);
  if (!all) return { header: undefined };
  const { installationDirectory } = location;
  const header = parseLine<IndexHeader>(all, 0);
  const lines = { ...all, bounds: all.bounds.slice(1) };
  return {
    header: relocateAll(header, relocationOf(header, installationDirectory)),
    stored: { lines, anchor: anchorOf(header), installationDirectory },
  };
}

/** The header alone and unchecked, for what must be known before the config is read. */
export function peekHeader(location: StateLocation): IndexHeader | undefined {
  try {
    const header: IndexHeader = JSON.parse(firstRecordOf(indexFile(location)));
    return typeof header.configName === 'string' ? header : undefined;
  } catch {
    // Whoever opens the index says what is wrong with it.
    return undefined;
  }
}

/** Leaves out the bulk records of the `resting` tasks. */
export function parseIndex(
  { header, stored }: Pick<Index, 'header' | 'stored'>,
  resting?: ReadonlyMap<string, unknown>,
): Index {
  const records = new Map<string, IndexRecord>();
  if (!stored) return { header, records };
  const relocate = relocationOf(stored.anchor, stored.installationDirectory);
  const parsedLines = new Map<number, string>();
  const skippedLines = new Map<string, number[]>();
  for (let line = 0; line < lineCount(stored.lines); line++) {
    const task = resting?.size ? bulkTaskOf(lineBytes(stored.lines, line)) : undefined;
    if (task !== undefined && resting?.has(task)) {
      skippedLines.set(task, [...(skippedLines.get(task) ?? []), line]);
      continue;
    }
    const columns = parseLine<RecordColumns>(stored.lines, line);
    addColumns(records, columns, relocate);
    parsedLines.set(line, columns.task);
  }
  return relocate ? { header, records, stored } : { header, records, stored, parsedLines, skippedLines };
}

export function parseSkippedLines({ records, stored, parsedLines, skippedLines }: Index, task: string): void {
  if (!stored) return;
  for (const line of skippedLines?.get(task) ?? []) {
    addColumns(records, parseLine(stored.lines, line), undefined);
    parsedLines?.set(line, task);
  }
  skippedLines?.delete(task);
}

export function readIndex(location: StateLocation): Index {
  return parseIndex(readIndexLines(location));
}

/** Changes to the index: `undefined` drops a path. */
export type RecordUpdates = Map<string, PlannedRecord | undefined>;

/** The tasks whose lines cannot be copied from the stored index. */
function tasksToRewrite({ records }: Index, updates: RecordUpdates): Set<string | undefined> {
  const tasks = new Set<string | undefined>();
  if (records.size > 0) for (const path of updates.keys()) tasks.add(records.get(path)?.task);
  tasks.delete(undefined);
  return tasks;
}

/**
 * An upgrade of two components in two hundred encodes the records of those two. `completeUpdates` is called after the
 * rest has been copied, and may still change those records, but not which there are.
 */
export function encodeIndex(
  header: IndexHeader,
  index: Index,
  updates: RecordUpdates,
  completeUpdates?: () => void,
): Iterable<Uint8Array> {
  const { records, stored, parsedLines } = index;
  const rewritten = parsedLines && tasksToRewrite(index, updates);
  function* updatedRecords(): Generator<readonly [string, PlannedRecord]> {
    for (const [path, old] of rewritten?.size === 0 ? [] : records) {
      if (rewritten && !rewritten.has(old.task)) continue;
      const record = updates.has(path) ? updates.get(path) : old;
      if (record) yield [path, record];
    }
    for (const [path, record] of updates) if (record && !records.has(path)) yield [path, record];
  }
  function* lines(): Generator<unknown> {
    yield header;
    if (stored && rewritten) yield* runsOfLines(stored.lines, (line) => !rewritten.has(parsedLines.get(line)));
    completeUpdates?.();
    yield* toColumns(updatedRecords());
  }
  return encodeState(indexFormat, lines());
}
