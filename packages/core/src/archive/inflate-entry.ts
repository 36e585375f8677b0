import type { InflateRaw } from 'node:zlib';
import { zlib } from './zlib';

interface Engine extends InflateRaw {
  readonly _handle: {
    reset(): void;
    writeSync(flush: number, from: Buffer, start: number, length: number, to: Buffer, at: number, room: number): void;
  };
  /** Starts with the room that the last call left. */
  readonly _writeState: Uint32Array;
}

/** The handle is not public, so it is used only in the release lines whose layout is final. */
const knowsHandle = /^v2[02]\./.test(process.version);
let engine: Engine | undefined;

/** `inflateRawSync` builds a stream for each call, which costs as much as inflating 5 KB. This keeps one. */
function withKeptEngine(stored: Buffer, size: number, room?: Buffer): Buffer | undefined {
  engine ??= zlib()
    .createInflateRaw()
    .on('error', () => {}) as Engine;
  const output = room?.subarray(0, size + 1) ?? Buffer.allocUnsafe(size + 1);
  engine._handle.reset();
  engine._handle.writeSync(zlib().constants.Z_FINISH, stored, 0, stored.length, output, 0, output.length);
  if (engine.destroyed) engine = undefined;
  return engine?._writeState[0] === 1 ? output.subarray(0, size) : undefined;
}

/**
 * Inflates at most `size` bytes, perhaps into `room`, which must be larger. Whatever is wrong with them, the error is
 * that of `inflateRawSync`.
 */
export function inflateEntry(stored: Buffer, size: number, room?: Buffer): Buffer {
  const quick = knowsHandle ? withKeptEngine(stored, size, room) : undefined;
  if (quick) return quick;
  // With one byte to spare zlib finishes in its first buffer, and nothing is copied.
  const chunkSize = Math.max(size + 1, zlib().constants.Z_MIN_CHUNK);
  return zlib().inflateRawSync(stored, { chunkSize, maxOutputLength: Math.max(size, 1) });
}
