import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { Bytes } from './bytes';

const frameBytes = 2 ** 22;
const lengthBytes = 4;

/** Writes numbers and runs of bytes into compressed frames. No value spans two frames. */
export class Packer {
  /** Of the frames that are finished. */
  packedSize = 0;
  private readonly frames: Buffer[] = [];
  private buffer = Buffer.allocUnsafe(2 ** 12);
  private length = 0;

  number(value: number): void {
    this.reserve(8);
    let rest = value;
    for (; rest > 127; rest = Math.floor(rest / 128)) this.buffer[this.length++] = (rest % 128) + 128;
    this.buffer[this.length++] = rest;
  }

  signed(value: number): void {
    this.number(value < 0 ? -2 * value - 1 : 2 * value);
  }

  bytes(bytes: Uint8Array): void {
    this.number(bytes.length);
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  finish(): Buffer {
    this.flush();
    return Buffer.concat(this.frames);
  }

  private reserve(size: number): void {
    if (this.length >= frameBytes) this.flush();
    if (this.length + size > this.buffer.length)
      this.buffer = Buffer.concat([this.buffer.subarray(0, this.length)], 2 * (this.length + size));
  }

  private flush(): void {
    const params = { [constants.BROTLI_PARAM_QUALITY]: 5 };
    const frame = brotliCompressSync(this.buffer.subarray(0, this.length), { params });
    const length = Buffer.alloc(lengthBytes);
    length.writeUInt32BE(frame.length);
    this.frames.push(length, frame);
    this.packedSize += frame.length;
    this.length = 0;
  }
}

export class Unpacker {
  private frame: Buffer = Buffer.alloc(0);
  private at = 0;
  private next = 0;

  constructor(private readonly packed: Bytes) {}

  number(): number {
    this.load();
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.frame.readUInt8(this.at++);
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
  }

  signed(): number {
    const value = this.number();
    return value % 2 === 1 ? -(value + 1) / 2 : value / 2;
  }

  bytes(): Buffer {
    const length = this.number();
    if (length > 0) this.load();
    this.at += length;
    return this.frame.subarray(this.at - length, this.at);
  }

  private load(): void {
    if (this.at < this.frame.length) return;
    const length = this.packed.read(this.next, lengthBytes).readUInt32BE();
    this.frame = brotliDecompressSync(this.packed.read(this.next + lengthBytes, length));
    this.next += lengthBytes + length;
    this.at = 0;
  }
}
