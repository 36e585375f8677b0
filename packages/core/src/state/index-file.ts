import { join } from 'node:path';
import { addColumns, type RecordColumns, toColumns } from './record-columns';
import type { Index, IndexHeader, IndexRecord } from './records';
import { type Relocate, relocateAll, relocationOf } from './relocate';
import { encodeState, readState, type StateFormat } from './state-file';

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

export interface IndexLines {
  readonly header: IndexHeader | undefined;
  readonly relocate: Relocate | undefined;
  readonly columns: Iterable<RecordColumns>;
}

/** The index a line at a time, for readers that need no map of it. */
export function readIndexLines(location: StateLocation): IndexLines {
  const lines = (readState(indexFile(location), indexFormat) ?? [])[Symbol.iterator]();
  const header = lines.next().value as IndexHeader | undefined;
  const relocate = header && relocationOf(header, location.installationDirectory);
  const columns = { [Symbol.iterator]: () => lines as Iterator<RecordColumns> };
  return { header: relocateAll(header, relocate), relocate, columns };
}

export function readIndex(location: StateLocation): Index {
  const { header, relocate, columns } = readIndexLines(location);
  const records = new Map<string, IndexRecord>();
  for (const line of columns) addColumns(records, line, relocate);
  return { header, records };
}

/** Changes to the index: `undefined` drops a path. */
export type RecordUpdates = Map<string, IndexRecord | undefined>;

function* updatedRecords(records: Index['records'], updates: RecordUpdates): Generator<readonly [string, IndexRecord]> {
  for (const entry of records) {
    if (!updates.has(entry[0])) yield entry;
    else {
      const record = updates.get(entry[0]);
      if (record) yield [entry[0], record];
    }
  }
  for (const [path, record] of updates) if (record && !records.has(path)) yield [path, record];
}

export function encodeIndex(
  header: IndexHeader,
  records: Index['records'],
  updates: RecordUpdates,
): Iterable<Uint8Array> {
  function* lines(): Generator<unknown> {
    yield header;
    yield* toColumns(updatedRecords(records, updates));
  }
  return encodeState(indexFormat, lines());
}
