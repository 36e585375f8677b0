import { join } from 'node:path';
import type { Change } from '../api/tasks';
import { StowlineError } from '../support/error';
import { parentOf } from '../support/paths';
import { whenHistoryIsDamaged } from './history';
import { addColumns, mostRowsPerLine, type RecordColumns, toColumns } from './record-columns';
import type { Anchor, Entry, IndexHeader, IndexRecord } from './records';
import { relocateAll, relocationOf } from './relocate';
import { encodeState, readState, type StateFormat } from './state-file';

/** How one path stood before a run touched it or its record. */
export interface DisplacedPath {
  readonly path: string;
  /** Missing when only the record changed. */
  readonly action: Change['action'] | undefined;
  readonly record: IndexRecord | undefined;
  /** What was there. Without an `action` it is known only for a file or link that differed from its record. */
  readonly was: Entry | undefined;
  /** It was a local edit or an unknown file, which exists nowhere else. */
  readonly saved: boolean;
  /** For a file that the run left as it was: the hash of what its release ships there. */
  readonly shipped?: string;
}

export interface DisplacedHead {
  readonly anchor: Anchor;
  /** The index header before the run. */
  readonly header: IndexHeader | undefined;
  /** Each path that was moved away, with all beneath it, and where it is within the entry. */
  readonly slots: readonly (readonly [path: string, slot: string])[];
}

export interface Displaced {
  readonly anchor: Anchor;
  readonly header: IndexHeader | undefined;
  readonly paths: readonly DisplacedPath[];
  /** Where the bytes that were at a path are kept. */
  fileOf(path: string): string | undefined;
}

interface PathColumns {
  readonly touched: string[];
  /** A letter a path: `c`, `u`, `r`, or `-` for the record alone. */
  actions: string;
  /** By row, what was found where that was not what the record says. */
  readonly found: Record<number, Entry & Pick<DisplacedPath, 'saved' | 'shipped'>>;
}

export const displacedName = 'displaced.jsonl';
const format: StateFormat = { name: 'history-displaced', version: 1, whenDamaged: whenHistoryIsDamaged };
const actionsByLetter: Readonly<Record<string, Change['action']>> = { c: 'create', u: 'update', r: 'remove' };

export function encodeDisplaced(head: DisplacedHead, paths: Iterable<DisplacedPath>): Iterable<Uint8Array> {
  function* lines(): Generator<unknown> {
    yield head;
    let records: [string, IndexRecord][] = [];
    let line: PathColumns = { touched: [], actions: '', found: {} };
    for (const { path, action, record, was, saved, shipped } of paths) {
      if (record) records.push([path, record]);
      if (was && was !== record)
        line.found[line.touched.length] = {
          type: was.type,
          content: was.content ?? '',
          mode: was.mode,
          owner: was.owner,
          saved,
          shipped,
        };
      line.touched.push(path);
      line.actions += action?.[0] ?? '-';
      if (line.touched.length < mostRowsPerLine) continue;
      yield* toColumns(records);
      yield line;
      records = [];
      line = { touched: [], actions: '', found: {} };
    }
    yield* toColumns(records);
    yield line;
  }
  return encodeState(format, lines());
}

export function readDisplaced(entryDirectory: string, installationDirectory: string): Displaced {
  const file = join(entryDirectory, displacedName);
  const [first, ...lines] = readState(file, format) ?? [];
  if (!first)
    throw new StowlineError({ code: 'STATE_DAMAGED', message: `${file} is missing.`, hint: format.whenDamaged });
  const relocate = relocationOf((first as DisplacedHead).anchor, installationDirectory);
  const head = relocateAll(first as DisplacedHead, relocate);
  const records = new Map<string, IndexRecord>();
  const paths: DisplacedPath[] = [];
  for (const line of lines as (RecordColumns | PathColumns)[]) {
    if ('task' in line) {
      addColumns(records, line, relocate);
      continue;
    }
    line.touched.forEach((stored, row) => {
      const path = relocate ? relocate(stored) : stored;
      const action = actionsByLetter[line.actions[row] as string];
      const record = records.get(path);
      const found = line.found[row];
      // The format has an empty hash for a file that was moved away unread.
      if (found?.content === '' && found.type === 'file') found.content = undefined;
      const was = action === 'update' || action === 'remove' ? (found ?? record) : found;
      paths.push({
        path,
        action,
        record,
        was,
        saved: found?.saved ?? false,
        shipped: found?.shipped,
      });
    });
  }
  const slots = new Map(head.slots);
  const fileOf = (path: string): string | undefined => {
    for (let top = path; top !== parentOf(top); top = parentOf(top)) {
      const slot = slots.get(top);
      if (slot) return join(entryDirectory, slot) + path.slice(top.length);
    }
    return undefined;
  };
  return { anchor: head.anchor, header: head.header, paths, fileOf };
}
