import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { readIfPresent, replacePrivate, statIfPresent } from '../support/files';
import { sha256 } from '../support/hash';

export interface ShippedCopy {
  readonly path: string;
  /** The hash of the file as it was deployed. */
  readonly content: string;
  /** The lowest are the last to go when room is short. */
  readonly rank: number;
  /** Its lines with secrets are replaced, as `maskLines` does it. */
  readonly isMasked: boolean;
  readonly bytes: Uint8Array;
}

type Listed = Omit<ShippedCopy, 'bytes'> & { readonly size: number; readonly sha256: string };

const format = 'stowline-shipped 1 ';

function fileOf(stateDirectory: string): string {
  return join(stateDirectory, 'shipped');
}

/**
 * Copies of deployed text files, to show edits against once their sources have moved on. Nothing else depends on them,
 * so those that are damaged or of another version count as missing.
 */
export function readShippedCopies(stateDirectory: string, { isToRewrite = false } = {}): ShippedCopy[] {
  const stored = readIfPresent(fileOf(stateDirectory)) ?? Buffer.alloc(0);
  const batches: ShippedCopy[][] = [];
  for (let at = 0; stored.toString('latin1', at, at + format.length) === format; ) {
    const endOfHead = stored.indexOf('\n', at);
    try {
      const listed = JSON.parse(stored.toString('utf8', at + format.length, endOfHead)) as Listed[];
      at = endOfHead + 1;
      batches.unshift(
        listed.flatMap(({ size, sha256: hash, ...copy }) => {
          const bytes = stored.subarray(at, at + size);
          at += bytes.length;
          // A plain copy keeps its hash when it is written again, so whoever uses it still sees the damage.
          const isPassedOn = isToRewrite && !copy.isMasked && bytes.length === size;
          return isPassedOn || sha256(bytes) === hash ? [{ ...copy, bytes }] : [];
        }),
      );
    } catch {
      break;
    }
  }
  return batches.flat();
}

export function sizeOfShippedCopies(stateDirectory: string): number {
  return statIfPresent(fileOf(stateDirectory))?.size ?? 0;
}

function batchOf(copies: readonly ShippedCopy[]): Uint8Array[] {
  const listed = copies.map(
    ({ bytes, ...copy }): Listed => ({
      ...copy,
      size: bytes.length,
      sha256: copy.isMasked ? sha256(bytes) : copy.content,
    }),
  );
  return joinNeighbours([Buffer.from(`${format}${JSON.stringify(listed)}\n`), ...copies.map(({ bytes }) => bytes)]);
}

/** One file, as a thousand small ones would take longer than the rest of an upgrade. */
export function writeShippedCopies(stateDirectory: string, copies: readonly ShippedCopy[]): void {
  replacePrivate(fileOf(stateDirectory), batchOf(copies), false);
}

export function appendShippedCopies(stateDirectory: string, copies: readonly ShippedCopy[]): void {
  for (const part of batchOf(copies)) appendFileSync(fileOf(stateDirectory), part, { mode: 0o600 });
}

/** Copies that were read side by side are written in one piece, and without being copied in memory. */
function joinNeighbours(parts: readonly Uint8Array[]): Uint8Array[] {
  const joined: Uint8Array[] = [];
  for (const part of parts) {
    const last = joined.at(-1);
    if (last?.buffer === part.buffer && last.byteOffset + last.length === part.byteOffset)
      joined[joined.length - 1] = new Uint8Array(last.buffer, last.byteOffset, last.length + part.length);
    else joined.push(part);
  }
  return joined;
}
