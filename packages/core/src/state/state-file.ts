import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { StowlineError } from '../support/error';
import { statIfPresent, unlessMissing } from '../support/files';
import { sha256 } from '../support/hash';
import { lineCount, parseLine, type StateLines } from './state-lines';

export interface StateFormat {
  readonly name: string;
  readonly version: number;
  /** The way forward when a file of this format is damaged. */
  readonly whenDamaged: string;
}

/** A state file is JSON lines: its format and version, its records, and the SHA-256 of all that. A Buffer is finished lines. */
export function* encodeState({ name, version }: StateFormat, lines: Iterable<unknown>): Generator<Uint8Array> {
  const hash = createHash('sha256');
  const encode = (value: unknown): Buffer => {
    const bytes = Buffer.isBuffer(value) ? value : Buffer.from(`${JSON.stringify(value)}\n`);
    hash.update(bytes);
    return bytes;
  };
  yield encode({ format: `stowline-${name}`, version });
  for (const line of lines) yield encode(line);
  yield Buffer.from(`${JSON.stringify({ sha256: hash.digest('hex') })}\n`);
}

function parseOrNothing(bytes: Buffer): Readonly<Record<string, unknown>> | undefined {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

export function newerFormat(file: string, found: number, known: number): StowlineError {
  return new StowlineError({
    code: 'STATE_TOO_NEW',
    message: `${file} has format version ${found}, and this Stowline reads up to version ${known}.`,
    hint: 'Use the newer Stowline that wrote it. Nothing has been changed.',
  });
}

function readShared(file: string): Buffer<SharedArrayBuffer> {
  const descriptor = openSync(file, 'r');
  try {
    const bytes = Buffer.from(new SharedArrayBuffer(fstatSync(descriptor).size));
    for (let done = 0, count = 1; done < bytes.length && count > 0; done += count) {
      count = readSync(descriptor, bytes, done, bytes.length - done, done);
    }
    return bytes;
  } finally {
    closeSync(descriptor);
  }
}

function linesOf(bytes: Buffer<SharedArrayBuffer>, start: number, end: number, checksum: string): StateLines {
  const bounds = [start];
  for (let from = start; from < end; bounds.push(from)) from = bytes.indexOf(10, from) + 1;
  return { memory: bytes.buffer, bounds, checksum };
}

/** The records of a state file, checked whole; `undefined` if there is no file. */
export function readStateLines(file: string, format: StateFormat): StateLines | undefined {
  const bytes = statIfPresent(file) && unlessMissing(() => readShared(file));
  if (!bytes) return undefined;
  const bodyStart = bytes.indexOf(10) + 1;
  const head = parseOrNothing(bytes.subarray(0, bodyStart || bytes.length));
  if (typeof head?.version === 'number' && head.version > format.version)
    throw newerFormat(file, head.version, format.version);
  const bodyEnd = bytes.lastIndexOf(10, -2) + 1;
  const checksum = sha256(bytes.subarray(0, bodyEnd));
  const isWhole = parseOrNothing(bytes.subarray(bodyEnd))?.sha256 === checksum;
  if (isWhole && head?.format === `stowline-${format.name}`) return linesOf(bytes, bodyStart, bodyEnd, checksum);
  throw new StowlineError({
    code: 'STATE_DAMAGED',
    message: `${file} is damaged: its content does not match its checksum.`,
    hint: format.whenDamaged,
  });
}

/** The checksum of a file that has just been written, from its last line. */
export function checksumOf(file: string): string {
  const descriptor = openSync(file, 'r');
  try {
    const end = Buffer.alloc(64 + '"}\n'.length);
    readSync(descriptor, end, 0, end.length, fstatSync(descriptor).size - end.length);
    return end.toString('latin1', 0, 64);
  } finally {
    closeSync(descriptor);
  }
}

/** The line after the format's, without reading the rest. */
export function firstRecordOf(file: string): string {
  const descriptor = openSync(file, 'r');
  try {
    for (let size = 2 ** 14; ; size *= 8) {
      const buffer = Buffer.allocUnsafe(size);
      const bytes = buffer.subarray(0, readSync(descriptor, buffer, 0, size, 0));
      const start = bytes.indexOf(10) + 1;
      const end = bytes.indexOf(10, start);
      if (end >= 0 || bytes.length < size) return bytes.toString('utf8', start, end);
    }
  } finally {
    closeSync(descriptor);
  }
}

export function readState(file: string, format: StateFormat): unknown[] | undefined {
  const lines = readStateLines(file, format);
  return lines && Array.from({ length: lineCount(lines) }, (_, line) => parseLine(lines, line));
}

/** For a state file of one record. */
export function readStateValue<Value>(file: string, format: StateFormat): Value | undefined {
  const [value] = readState(file, format) ?? [];
  return value as Value | undefined;
}
