import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { bulkFstat } from '../support/bulk-lstat';
import type { Problem } from '../support/error';
import { sha256 } from '../support/hash';
import { problemsOf } from '../support/problems-of';
import { patiently } from '../support/rename';
import { hasCoarseClock, noStamp, stampOf } from '../support/stamp';
import { type ContentSource, SourceReader, sizeOf } from './content-source';
import { throwIfHalted } from './halt';

/** Hashes a source and, given `to`, writes it to a new file there. */
export interface Transfer {
  readonly source: ContentSource;
  readonly to?: string;
  readonly mode?: number;
}

export interface TransferResults {
  readonly hashes: string[];
  readonly stamps: number[];
  /** What stopped the job, at the transfer after the last result. */
  readonly problems?: readonly Problem[];
}

/** Above this size content is streamed; below it, a stream costs more than the work. */
const largestReadWhole = 4 * 2 ** 20;
const bytesPerRead = 2 ** 19;
let sharedRoom: Buffer | undefined;

/** Every file passes through this, so that a thread leaves no garbage. */
function room(): Buffer {
  sharedRoom ??= Buffer.allocUnsafeSlow(largestReadWhole + 1);
  return sharedRoom;
}

type Sink = (chunk: Uint8Array) => void;

function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) done += fs.writeSync(descriptor, bytes, done, bytes.length - done);
}

/** Returns the file's SHA-256. */
export function pumpFile(file: string, sink?: Sink): string {
  const descriptor = patiently(() => fs.openSync(file, 'r'));
  try {
    const hash = createHash('sha256');
    for (;;) {
      throwIfHalted();
      const length = fs.readSync(descriptor, room(), 0, bytesPerRead, null);
      if (length === 0) return hash.digest('hex');
      const chunk = room().subarray(0, length);
      hash.update(chunk);
      sink?.(chunk);
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

function pump(source: ContentSource, reader: SourceReader, sink: Sink | undefined): string | Promise<string> {
  if ('file' in source) return pumpFile(source.file, sink);
  if ('archive' in source && sizeOf(source) > largestReadWhole) {
    const hash = createHash('sha256');
    const onChunk = (chunk: Uint8Array): void => {
      throwIfHalted();
      hash.update(chunk);
      sink?.(chunk);
    };
    return reader
      .readerOf(source.archive)
      .stream(source, onChunk)
      .then(() => hash.digest('hex'));
  }
  const bytes = 'archive' in source ? reader.readerOf(source.archive).read(source, room()) : source.bytes;
  sink?.(bytes);
  return sha256(bytes);
}

/** Sets the mode where the umask or a write has taken bits from it, and returns the file's stamp. */
function seal(descriptor: number, mode: number): number {
  let stats = bulkFstat(descriptor);
  if ((stats.mode & 0o7777) !== mode) {
    fs.fchmodSync(descriptor, mode);
    stats = bulkFstat(descriptor);
  }
  return hasCoarseClock(stats) ? noStamp : stampOf(stats);
}

export async function runTransfers(transfers: readonly Transfer[]): Promise<TransferResults> {
  const results: TransferResults = { hashes: [], stamps: [] };
  const reader = new SourceReader();
  try {
    for (const { source, to, mode = 0o600 } of transfers) {
      throwIfHalted();
      const descriptor = to === undefined ? undefined : fs.openSync(to, 'wx', mode);
      let hash: string;
      let stamp = noStamp;
      try {
        const pumped = pump(
          source,
          reader,
          descriptor === undefined ? undefined : (chunk) => writeAll(descriptor, chunk),
        );
        hash = typeof pumped === 'string' ? pumped : await pumped;
        if (descriptor !== undefined) stamp = seal(descriptor, mode);
      } finally {
        if (descriptor !== undefined) fs.closeSync(descriptor);
      }
      results.hashes.push(hash);
      results.stamps.push(stamp);
    }
    return results;
  } catch (error) {
    return { ...results, problems: problemsOf(error) };
  } finally {
    reader.close();
  }
}
