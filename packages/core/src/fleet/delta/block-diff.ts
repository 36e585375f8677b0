// The algorithm of rsync: the side that has the old content describes its blocks, and the other finds them in the new.
import { createHash } from 'node:crypto';
import { type Bytes, partOf, piecesOf } from './bytes';
import type { Packer, Unpacker } from './packing';

const strongBytes = 4;
const recordBytes = 4 + strongBytes;
const factor = 0x01000193;
const segmentBytes = 2 ** 25;
const mostLiteralBytes = 2 ** 20;

/** A run of the old content, or new bytes. */
export type Edit = { readonly start: number; size: number } | Buffer;

function weakSum(bytes: Buffer, start: number, end: number): number {
  let sum = 0;
  for (let at = start; at < end; at++) sum = (Math.imul(sum, factor) + (bytes[at] as number)) | 0;
  return sum;
}

function strongSum(bytes: Buffer): number {
  return createHash('sha256').update(bytes).digest().readInt32BE();
}

function blockSizeOf(size: number): number {
  return Math.max(256, Math.ceil(Math.sqrt(size)));
}

export function writeSignature(old: Bytes, packer: Packer): void {
  const blockSize = blockSizeOf(old.size);
  const records = Buffer.alloc(Math.ceil(old.size / blockSize) * recordBytes);
  let at = 0;
  for (const block of piecesOf(old, blockSize)) {
    records.writeInt32BE(weakSum(block, 0, block.length), at);
    at = records.writeInt32BE(strongSum(block), at + 4);
  }
  packer.number(old.size);
  packer.bytes(records);
}

export class Signature {
  private readonly size: number;
  private readonly blockSize: number;
  private readonly records: Buffer;

  constructor(unpacker: Unpacker) {
    this.size = unpacker.number();
    this.records = unpacker.bytes();
    this.blockSize = blockSizeOf(this.size);
  }

  *editsFor(content: Bytes): Generator<Edit> {
    const blocks = new Map<number, number>();
    // Most positions match no block, which this tells sooner than the map.
    const mayMatch = new Uint8Array(2 ** (this.size > 2 ** 20 ? 20 : 14));
    for (let block = this.records.length / recordBytes - 1; block >= 0; block--) {
      blocks.set(this.weakOf(block), block);
      mayMatch[this.weakOf(block) & (mayMatch.length - 1)] = 1;
    }
    for (const segment of piecesOf(content, segmentBytes)) yield* this.search(segment, blocks, mayMatch);
  }

  private search(bytes: Buffer, blocks: ReadonlyMap<number, number>, mayMatch: Uint8Array): Edit[] {
    const { blockSize, size } = this;
    const edits: Edit[] = [];
    let leaving = 1;
    for (let power = 0; power < blockSize; power++) leaving = Math.imul(leaving, factor);
    let [literal, at, expected] = [0, 0, 0];
    const lengthOf = (block: number): number => Math.min(blockSize, size - block * blockSize);
    const take = (block: number | undefined, start: number): boolean => {
      const length = block === undefined ? 0 : lengthOf(block);
      if (block === undefined || length <= 0 || start < literal || start + length > bytes.length) return false;
      if (weakSum(bytes, start, start + length) !== this.weakOf(block)) return false;
      if (strongSum(bytes.subarray(start, start + length)) !== this.records.readInt32BE(block * recordBytes + 4))
        return false;
      if (start > literal) edits.push(bytes.subarray(literal, start));
      const last = edits.at(-1);
      if (last && 'start' in last && last.start + last.size === block * blockSize) last.size += length;
      else edits.push({ start: block * blockSize, size: length });
      [literal, at, expected] = [start + length, start + length, block + 1];
      return true;
    };
    while (at < bytes.length) {
      if (take(expected, at)) continue;
      if (at + blockSize > bytes.length) break;
      const found = nextCandidate(bytes, at, blockSize, leaving, mayMatch, (sum, start) =>
        take(blocks.get(sum), start),
      );
      if (!found) break;
    }
    // The last block is short, so it is looked for only after its neighbour and at the end.
    const last = this.records.length / recordBytes - 1;
    if (last >= 0) take(last, bytes.length - lengthOf(last));
    return literal < bytes.length ? [...edits, bytes.subarray(literal)] : edits;
  }

  private weakOf(block: number): number {
    return this.records.readInt32BE(block * recordBytes);
  }
}

/** Rolls a block's sum on from `start`, until `accept` takes a position. */
function nextCandidate(
  bytes: Buffer,
  start: number,
  blockSize: number,
  leaving: number,
  mayMatch: Uint8Array,
  accept: (sum: number, start: number) => boolean,
): boolean {
  const mask = mayMatch.length - 1;
  let sum = weakSum(bytes, start, start + blockSize);
  for (let at = start; ; at++) {
    if (mayMatch[sum & mask] === 1 && accept(sum, at)) return true;
    if (at + blockSize >= bytes.length) return false;
    sum = (Math.imul(sum, factor) + (bytes[at + blockSize] as number) - Math.imul(bytes[at] as number, leaving)) | 0;
  }
}

const [end, copy, insert] = [0, 1, 2];

export function writeEdit(edit: Edit, packer: Packer): void {
  if ('start' in edit) for (const value of [copy, edit.start, edit.size]) packer.number(value);
  else {
    for (let at = 0; at < edit.length; at += mostLiteralBytes) {
      packer.number(insert);
      packer.bytes(edit.subarray(at, at + mostLiteralBytes));
    }
  }
}

export function endEdits(packer: Packer): void {
  packer.number(end);
}

/** The pieces of the new content. */
export function* applyEdits(old: Bytes, unpacker: Unpacker): Generator<Buffer> {
  for (let kind = unpacker.number(); kind !== end; kind = unpacker.number()) {
    if (kind === insert) yield unpacker.bytes();
    else {
      const [start, size] = [unpacker.number(), unpacker.number()];
      yield* piecesOf(partOf(old, start, size));
    }
  }
}
