import { decodeOwner, encodeOwner, type Owner } from '../support/owners';
import { noStamp } from '../support/stamp';
import { keepHeapTight, pathsForTightHeap } from '../support/tight-heap';
import type { EntryType, IndexRecord, PlannedRecord } from './records';
import type { Relocate } from './relocate';

/** Records of one task, stored by column: that is a third of the size of objects, and parses twice as fast. */
export interface RecordColumns {
  readonly task: string;
  /** All its records are bulk. It comes second, so that a reader can tell without parsing the line. */
  readonly bulk?: true;
  /** A letter a path: `f`, `d` or `l`. */
  types: string;
  readonly paths: string[];
  readonly contents: string[];
  readonly modes: number[];
  readonly stamps: number[];
  readonly origins: number[];
  readonly flags: number[];
  /** As `uid:gid`, as far as they are declared. It ends with the last path that has one. */
  owners?: string[];
}

/** Bounds the memory that one line takes. */
export const mostRowsPerLine = 2000;

const typesByLetter: Readonly<Record<string, EntryType>> = { f: 'file', d: 'directory', l: 'link' };

/** A file that is its source's bytes and nothing more. Only such records can be left unread. */
export function isBulk({ type, origin, flags }: Pick<IndexRecord, 'type' | 'origin' | 'flags'>): boolean {
  return type === 'file' && origin !== noStamp && flags === 0;
}

/** The task of a line of bulk records. */
export function bulkTaskOf(line: Buffer): string | undefined {
  const head = line.toString('utf8', 0, line.indexOf(',"types":'));
  return head.endsWith(',"bulk":true') ? JSON.parse(`${head}}`).task : undefined;
}

/** Leaves out the hashes and origins, which are half of the parsing. The quotes keep a path from matching a key. */
export function parseWithoutContents(line: Buffer): Omit<RecordColumns, 'contents' | 'origins'> {
  const parts: string[] = [];
  let at = 0;
  for (const [skipped, next] of [
    ['],"contents":[', '],"modes":['],
    ['],"origins":[', '],"flags":['],
  ] as const) {
    const start = line.indexOf(skipped, at);
    const end = start < 0 ? -1 : line.indexOf(next, start);
    if (end < 0) break;
    parts.push(line.toString('utf8', at, start));
    at = end;
  }
  return JSON.parse(parts.join('') + line.toString('utf8', at));
}

function newLine(task: string, bulk: true | undefined): RecordColumns {
  return { task, bulk, types: '', paths: [], contents: [], modes: [], stamps: [], origins: [], flags: [] };
}

export function* toColumns(records: Iterable<readonly [string, PlannedRecord]>): Generator<RecordColumns> {
  let open: RecordColumns[] = [];
  let rows = 0;
  const filled = (): RecordColumns[] => open.filter(({ paths }) => paths.length > 0);
  for (const [path, record] of records) {
    if (open[0]?.task !== record.task || rows >= mostRowsPerLine) {
      yield* filled();
      open = [newLine(record.task, undefined), newLine(record.task, true)];
      rows = 0;
    }
    const line = open[isBulk(record) ? 1 : 0] as RecordColumns;
    rows++;
    line.types += record.type[0];
    line.paths.push(path);
    if (record.content === undefined) throw new Error(`${path} is to be indexed, but has not been read.`);
    line.contents.push(record.content);
    line.modes.push(record.mode);
    line.stamps.push(record.stamp);
    line.origins.push(record.origin);
    line.flags.push(record.flags);
    if (!record.owner) continue;
    line.owners ??= [];
    while (line.owners.length < line.paths.length - 1) line.owners.push('');
    line.owners.push(encodeOwner(record.owner));
  }
  yield* filled();
}

export function addColumns(
  records: Map<string, IndexRecord>,
  line: RecordColumns,
  relocate: Relocate | undefined,
): void {
  const { task, types, paths, contents, modes, stamps, origins, flags, owners } = line;
  if (records.size > pathsForTightHeap) keepHeapTight();
  const decoded = new Map<string | undefined, Owner | undefined>(
    [...new Set(owners)].map((text) => [text, decodeOwner(text)]),
  );
  for (let row = 0; row < paths.length; row++) {
    const path = paths[row] as string;
    records.set(relocate ? relocate(path) : path, {
      type: typesByLetter[types[row] as string] as EntryType,
      content: contents[row] as string,
      mode: modes[row] as number,
      task,
      stamp: stamps[row] as number,
      origin: origins[row] as number,
      flags: flags[row] as number,
      owner: owners && decoded.get(owners[row]),
    });
  }
}
