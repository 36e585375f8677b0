import { join } from 'node:path';
import { addColumns, type RecordColumns, toColumns } from './record-columns';
import type { Index, IndexHeader, IndexRecord } from './records';
import { anchorOf, relocateAll, relocationOf } from './relocate';
import { encodeState, readStateLines, type StateFormat } from './state-file';
import { lineBytes, lineCount, parseLine } from './state-lines';

/** Where an installation keeps its state. */
export interface StateLocation {
  readonly installationDirectory: string;
  readonly stateDirectory: string;
}

const indexFormat: StateFormat = {
  name: 'index',
  version: 1,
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
  const lines = { memory: all.memory, bounds: all.bounds.slice(1) };
  return {
    header: relocateAll(header, relocationOf(header, installationDirectory)),
    stored: { lines, anchor: anchorOf(header), installationDirectory },
  };
}

export function parseIndex({ header, stored }: Pick<Index, 'header' | 'stored'>): Index {
  const records = new Map<string, IndexRecord>();
  if (!stored) return { header, records };
  const relocate = relocationOf(stored.anchor, stored.installationDirectory);
  const taskOfLine: string[] = [];
  for (let line = 0; line < lineCount(stored.lines); line++) {
    const columns = parseLine<RecordColumns>(stored.lines, line);
    addColumns(records, columns, relocate);
    taskOfLine.push(columns.task);
  }
  return { header, records, stored, taskOfLine: relocate ? undefined : taskOfLine };
}

export function readIndex(location: StateLocation): Index {
  return parseIndex(readIndexLines(location));
}

/** Changes to the index: `undefined` drops a path. */
export type RecordUpdates = Map<string, IndexRecord | undefined>;

/** The tasks whose lines cannot be copied from the stored index. */
function tasksToRewrite({ records }: Index, updates: RecordUpdates): Set<string | undefined> {
  const tasks = new Set<string | undefined>();
  if (records.size > 0) for (const path of updates.keys()) tasks.add(records.get(path)?.task);
  tasks.delete(undefined);
  return tasks;
}

/** An upgrade of two components in two hundred encodes the records of those two. */
export function encodeIndex(header: IndexHeader, index: Index, updates: RecordUpdates): Iterable<Uint8Array> {
  const { records, stored, taskOfLine } = index;
  const rewritten = taskOfLine && tasksToRewrite(index, updates);
  function* updatedRecords(): Generator<readonly [string, IndexRecord]> {
    for (const [path, old] of rewritten?.size === 0 ? [] : records) {
      if (rewritten && !rewritten.has(old.task)) continue;
      const record = updates.has(path) ? updates.get(path) : old;
      if (record) yield [path, record];
    }
    for (const [path, record] of updates) if (record && !records.has(path)) yield [path, record];
  }
  function* lines(): Generator<unknown> {
    yield header;
    for (const [line, task] of taskOfLine?.entries() ?? [])
      if (stored && !rewritten?.has(task)) yield lineBytes(stored.lines, line);
    yield* toColumns(updatedRecords());
  }
  return encodeState(indexFormat, lines());
}
