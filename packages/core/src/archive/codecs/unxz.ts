import { crc32 } from 'node:zlib';
import { type ByteInput, check, UnsupportedData } from './byte-input';
import type { History } from './history';
import { historyFor, Lzma } from './lzma';
import { startCheck } from './xz-checks';
import { unfilter } from './xz-filters';

const lzma2Id = 0x21;

interface Filter {
  readonly id: number;
  readonly properties: Buffer;
}

function readNumber(input: ByteInput): number {
  let value = 0;
  for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
    check(shift < 63, 'a number is too long');
    byte = input.byte();
    value += (byte & 0x7f) * 2 ** shift;
  }
  return value;
}

function skipToWord(input: ByteInput, start: number): void {
  while ((input.position - start) % 4 !== 0) check(input.byte() === 0, 'its padding is not zero');
}

function checkCrcSince(input: ByteInput, start: number): void {
  check(crc32(input.since(start)) === input.take(4).readUInt32LE(0), 'a header does not match its checksum');
}

/** The sizes that it may state are left to the index, which always does. */
function readBlockHeader(input: ByteInput): Filter[] {
  const start = input.position;
  const end = start + input.byte() * 4;
  const flags = input.byte();
  for (const hasSize of [0x40, 0x80]) if (flags & hasSize) readNumber(input);
  const filters = Array.from({ length: (flags & 3) + 1 }, () => ({
    id: readNumber(input),
    properties: input.take(Math.min(readNumber(input), 1024)),
  }));
  check(input.position <= end, 'a header is too long');
  input.take(end - input.position);
  checkCrcSince(input, start);
  return filters;
}

/** LZMA in chunks, each of which may be stored, and may reset the history or the model. */
function* decodeLzma2(input: ByteInput, history: History): Generator<Buffer> {
  const readSize = (): number => input.byte() * 256 + input.byte() + 1;
  let lzma: Lzma | undefined;
  let isFirst = true;
  for (let control = input.byte(); control !== 0; control = input.byte()) {
    const resets = control === 1 || control >= 0xe0;
    check((resets || !isFirst) && (control <= 2 || control >= 0x80), 'a chunk is of no known kind');
    isFirst = false;
    if (resets) {
      history.reset();
      lzma = undefined;
    }
    if (control <= 2) for (let left = readSize(); left > 0; left--) history.put(input.byte());
    else {
      const length = history.length + (control & 0x1f) * 2 ** 16 + readSize();
      const packed = readSize();
      if (control >= 0xc0) lzma = new Lzma(input, history, input.byte());
      else if (lzma && control >= 0xa0) lzma = new Lzma(input, history, lzma.properties);
      check(lzma, 'a chunk has no properties');
      const end = input.position + packed;
      lzma.start();
      lzma.decodeTo(length);
      check(history.length === length && input.position === end && lzma.isFlushed, 'a chunk ends wrongly');
    }
    yield history.drain();
  }
}

function dictionaryOf(filter: Filter | undefined): number {
  if (filter?.id !== lzma2Id) throw new UnsupportedData(`uses xz's filter number ${filter?.id}`);
  const code = filter.properties[0] ?? 0;
  return (2 + (code & 1)) * 2 ** ((code >> 1) + 11);
}

/** `sizes` has two numbers for each block that was read. */
function checkIndexAndFooter(input: ByteInput, sizes: readonly number[], flags: Buffer): void {
  const start = input.position;
  input.byte();
  const agrees = readNumber(input) * 2 === sizes.length && sizes.every((size) => readNumber(input) === size);
  check(agrees, 'its index does not match its blocks');
  skipToWord(input, start);
  checkCrcSince(input, start);
  const footer = input.take(12);
  const isWhole = footer.readUInt32LE(0) === crc32(footer.subarray(4, 10)) && footer.toString('latin1', 10) === 'YZ';
  check(isWhole && flags.equals(footer.subarray(8, 10)), 'its footer is wrong');
}

export function* unxz(input: ByteInput): Generator<Buffer> {
  let history: History | undefined;
  do {
    check(input.take(6).toString('latin1') === '\xfd7zXZ\0', 'a stream has no header');
    const flags = input.take(2);
    checkCrcSince(input, input.position - 2);
    const sizes: number[] = [];
    while (input.peek(1)[0] !== 0) {
      const start = input.position;
      const filters = readBlockHeader(input);
      history = historyFor(dictionaryOf(filters.pop()), history);
      const chunks = filters.reduceRight(
        (inner, { id, properties }) => unfilter(inner, id, properties),
        decodeLzma2(input, history),
      );
      const sum = startCheck(flags.readUInt16BE(0));
      let size = 0;
      for (const chunk of chunks) {
        sum.update(chunk);
        size += chunk.length;
        yield chunk;
      }
      const digest = sum.digest();
      sizes.push(input.position - start + digest.length, size);
      skipToWord(input, start);
      check(digest.equals(input.take(digest.length)), 'its content does not match its checksum');
    }
    checkIndexAndFooter(input, sizes, flags);
  } while (!input.skipPadding());
}
