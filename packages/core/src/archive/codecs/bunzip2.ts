/// <reference path="./unbzip2-stream.d.ts" />
// The package's decoder without its stream, which gathers each block in an array of numbers: 300 MB of zeros took
// 2 GB of memory that way.
import bitIterator from 'unbzip2-stream/lib/bit_iterator.js';
import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import { isStowlineError } from '../../support/error';
import { type ByteInput, CorruptData } from './byte-input';

const chunkBytes = 64 * 1024;
/** Used only while one block is decoded, so all entries of a zip can share it. */
const work = new Int32Array(900_000);

function guarded<Result>(decode: () => Result): Result {
  try {
    return decode();
  } catch (error) {
    throw isStowlineError(error) || error instanceof CorruptData ? error : new CorruptData('a block is invalid');
  }
}

export function* bunzip2(input: ByteInput): Generator<Buffer> {
  const full: Buffer[] = [];
  let output = Buffer.allocUnsafe(chunkBytes);
  let filled = 0;
  const put = (byte: number): void => {
    output[filled++] = byte;
    if (filled < chunkBytes) return;
    full.push(output);
    output = Buffer.allocUnsafe(chunkBytes);
    filled = 0;
  };
  let [taken, last]: [number, Buffer] = [0, output];
  const bits = bitIterator(() => {
    last = input.chunk();
    taken += last.length;
    return last;
  });
  const nextByte = (): number | undefined =>
    taken > bits.bytesRead ? last.at(bits.bytesRead - taken) : input.peek(1)[0];
  // Parallel compressors write several streams, and bsdtar pads the last with zeros.
  do {
    const blockBytes = guarded(() => bzip2.header(bits)) * 100_000;
    for (let crc: number | null = 0; crc !== null; ) {
      const before: number = crc;
      crc = guarded(() => bzip2.decompress(bits, put, work, blockBytes, before));
      yield* full.splice(0);
    }
  } while (nextByte());
  yield output.subarray(0, filled);
}
