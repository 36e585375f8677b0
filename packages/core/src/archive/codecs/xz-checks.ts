import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { UnsupportedData } from './byte-input';

export interface Check {
  update(bytes: Buffer): unknown;
  /** As the file stores it. */
  digest(): Buffer;
}

function littleEndian(...words: number[]): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  for (const [index, word] of words.entries()) bytes.writeInt32LE(word | 0, 4 * index);
  return bytes;
}

/** In halves, as arithmetic on BigInt is far too slow for each byte. */
const [lows, highs] = [new Int32Array(256), new Int32Array(256)];
for (let byte = 0; byte < 256; byte++) {
  let value = BigInt(byte);
  for (let bit = 0; bit < 8; bit++) value = (value >> 1n) ^ (value & 1n ? 0xc96c5795d7870f42n : 0n);
  [lows[byte], highs[byte]] = [Number(value & 0xffffffffn), Number(value >> 32n)];
}

function crc64Check(): Check {
  const halves = new Int32Array([-1, -1]);
  return {
    update(bytes): void {
      let [low, high] = [halves[0] as number, halves[1] as number];
      for (let at = 0; at < bytes.length; at++) {
        const index = (low ^ (bytes[at] as number)) & 0xff;
        low = (lows[index] as number) ^ ((low >>> 8) | (high << 24));
        high = (highs[index] as number) ^ (high >>> 8);
      }
      halves.set([low, high]);
    },
    digest: () => littleEndian(...halves.map((half) => ~half)),
  };
}

function crc32Check(): Check {
  let crc = 0;
  return {
    update(bytes): void {
      if (bytes.length > 0) crc = crc32(bytes, crc);
    },
    digest: () => littleEndian(crc),
  };
}

export function startCheck(type: number): Check {
  if (type === 0) return { update(): void {}, digest: () => Buffer.alloc(0) };
  if (type === 1) return crc32Check();
  if (type === 4) return crc64Check();
  if (type === 10) return createHash('sha256');
  throw new UnsupportedData(`uses xz's check number ${type}`);
}
