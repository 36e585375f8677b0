import type { EntryType, IndexRecord } from './records';
import type { Relocate } from './relocate';

/** Records of one task, stored by column: that is a third of the size of objects, and parses twice as fast. */
export interface RecordColumns {
  readonly task: string;
  /** A letter a path: `f`, `d` or `l`. */
  types: string;
  readonly paths: string[];
  readonly contents: string[];
  readonly modes: number[];
  readonly stamps: number[];
  readonly origins: number[];
  readonly flags: number[];
}

/** Bounds the memory that one line takes. */
export const mostRowsPerLine = 2000;

const typesByLetter: Readonly<Record<string, EntryType>> = { f: 'file', d: 'directory', l: 'link' };

export function* toColumns(records: Iterable<readonly [string, IndexRecord]>): Generator<RecordColumns> {
  let line: RecordColumns | undefined;
  for (const [path, record] of records) {
    if (line?.task !== record.task || line.paths.length >= mostRowsPerLine) {
      if (line) yield line;
      line = { task: record.task, types: '', paths: [], contents: [], modes: [], stamps: [], origins: [], flags: [] };
    }
    line.types += record.type[0];
    line.paths.push(path);
    line.contents.push(record.content);
    line.modes.push(record.mode);
    line.stamps.push(record.stamp);
    line.origins.push(record.origin);
    line.flags.push(record.flags);
  }
  if (line) yield line;
}

export function addColumns(
  records: Map<string, IndexRecord>,
  line: RecordColumns,
  relocate: Relocate | undefined,
): void {
  const { task, types, paths, contents, modes, stamps, origins, flags } = line;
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
    });
  }
}
