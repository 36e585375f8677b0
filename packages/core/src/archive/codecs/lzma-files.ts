// The two formats before xz, which hold one bare run of LZMA.
import { crc32 } from 'node:zlib';
import { type ByteInput, check } from './byte-input';
import { historyFor, Lzma } from './lzma';

const chunkBytes = 256 * 1024;
const lzipProperties = 0x5d;

/** Without a `size`, it ends with a marker. */
function* decodeRun(input: ByteInput, properties: number, dictionaryBytes: number, size = Infinity): Generator<Buffer> {
  const history = historyFor(dictionaryBytes);
  const lzma = new Lzma(input, history, properties);
  lzma.start();
  for (let goesOn = true; goesOn && history.length < size; ) {
    goesOn = lzma.decodeTo(Math.min(size, history.length + chunkBytes));
    yield history.drain();
  }
  check(size === Infinity ? lzma.isFlushed : history.length === size, 'it ends wrongly');
}

export function unlzma(input: ByteInput): Iterable<Buffer> {
  const header = input.take(13);
  const size = Number(header.readBigInt64LE(5));
  return decodeRun(input, header.readUInt8(0), header.readUInt32LE(1), size < 0 ? undefined : size);
}

export function* unlzip(input: ByteInput): Generator<Buffer> {
  do {
    const header = input.take(6);
    check(header.toString('latin1', 0, 5) === 'LZIP\x01', 'a member has no header');
    let [crc, size] = [0, 0];
    for (const chunk of decodeRun(input, lzipProperties, 2 ** (header.readUInt8(5) & 31))) {
      if (chunk.length > 0) crc = crc32(chunk, crc);
      size += chunk.length;
      yield chunk;
    }
    const trailer = input.take(20);
    check(trailer.readUInt32LE(0) === crc && Number(trailer.readBigUInt64LE(4)) === size, 'its checksum is wrong');
  } while (!input.skipPadding());
}
