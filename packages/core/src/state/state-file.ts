import { createHash } from 'node:crypto';
import { StowlineError } from '../support/error';
import { readIfPresent } from '../support/files';
import { sha256 } from '../support/hash';

export interface StateFormat {
  readonly name: string;
  readonly version: number;
  /** The way forward when a file of this format is damaged. */
  readonly whenDamaged: string;
}

/** A state file is JSON lines: its format and version, its records, and the SHA-256 of all that. */
export function* encodeState({ name, version }: StateFormat, lines: Iterable<unknown>): Generator<Uint8Array> {
  const hash = createHash('sha256');
  const encode = (value: unknown): Buffer => {
    const bytes = Buffer.from(`${JSON.stringify(value)}\n`);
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

function* linesOf(bytes: Buffer, start: number, end: number): Generator<unknown> {
  for (let from = start; from < end; ) {
    const to = bytes.indexOf(10, from);
    yield JSON.parse(bytes.toString('utf8', from, to));
    from = to + 1;
  }
}

/** The records of a state file, checked whole before the first is given out; `undefined` if there is no file. */
export function readState(file: string, format: StateFormat): Iterable<unknown> | undefined {
  const bytes = readIfPresent(file);
  if (!bytes) return undefined;
  const bodyStart = bytes.indexOf(10) + 1;
  const head = parseOrNothing(bytes.subarray(0, bodyStart || bytes.length));
  if (typeof head?.version === 'number' && head.version > format.version)
    throw newerFormat(file, head.version, format.version);
  const bodyEnd = bytes.lastIndexOf(10, -2) + 1;
  const isWhole = parseOrNothing(bytes.subarray(bodyEnd))?.sha256 === sha256(bytes.subarray(0, bodyEnd));
  if (isWhole && head?.format === `stowline-${format.name}`) return linesOf(bytes, bodyStart, bodyEnd);
  throw new StowlineError({
    code: 'STATE_DAMAGED',
    message: `${file} is damaged: its content does not match its checksum.`,
    hint: format.whenDamaged,
  });
}

/** For a state file of one record. */
export function readStateValue<Value>(file: string, format: StateFormat): Value | undefined {
  const [value] = readState(file, format) ?? [];
  return value as Value | undefined;
}
