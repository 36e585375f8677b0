/// <reference path="./unbzip2-stream.d.ts" />
// The package's decoder without its stream, which gathers each block in an array of numbers: 300 MB of zeros took
// 2 GB of memory that way.
import bitIterator from 'unbzip2-stream/lib/bit_iterator.js';
import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import type { FileWindow } from './file-window';

const chunkBytes = 256 * 1024;

/** Hands what the file unpacks to over to `consume`. False when the data is truncated or corrupt. */
export async function bunzip2(window: FileWindow, size: number, consume: (chunk: Buffer) => void): Promise<boolean> {
  let position = 0;
  const bits = bitIterator(() => {
    if (position === size) throw new RangeError('The input has ended.');
    const input = window.copy(position, Math.min(chunkBytes, size - position));
    position += input.length;
    return input;
  });

  let output = Buffer.allocUnsafe(chunkBytes);
  let filled = 0;
  let isConsuming = false;
  const flush = (): void => {
    isConsuming = true;
    consume(output.subarray(0, filled));
    isConsuming = false;
    output = Buffer.allocUnsafe(chunkBytes);
    filled = 0;
  };
  const put = (byte: number): void => {
    output[filled++] = byte;
    if (filled === chunkBytes) flush();
  };

  const work = new Int32Array(900_000);
  try {
    // Parallel compressors write several streams, and bsdtar pads the last with zeros.
    do {
      const blockBytes = bzip2.header(bits) * 100_000;
      for (let crc: number | null = 0; crc !== null; ) {
        crc = bzip2.decompress(bits, put, work, blockBytes, crc);
        await new Promise(setImmediate);
      }
    } while (bits.bytesRead < size && window.view(bits.bytesRead, 1)[0] !== 0);
  } catch (error) {
    if (isConsuming) throw error;
    return false;
  }
  flush();
  return true;
}
