import { type ByteInput, check } from './byte-input';

const chunkBytes = 256 * 1024;
const clearCode = 256;

/** LZW, as in a `.Z` file. */
export function* uncompress(input: ByteInput): Generator<Buffer> {
  const flags = input.take(3).readUInt8(2);
  const [widest, canClear] = [flags & 31, flags >= 0x80];
  check(widest >= 9 && widest <= 16, 'its codes have no valid width');
  const firstFree = canClear ? clearCode + 1 : clearCode;
  // Each code stands for an earlier one and a byte.
  const [starts, ends, lengths] = [new Uint16Array(2 ** 16), new Uint8Array(2 ** 16), new Uint16Array(2 ** 16)];
  for (let code = 0; code < 256; code++) [ends[code], lengths[code]] = [code, 1];
  let [width, free, previous, firstByte] = [9, firstFree, -1, 0];
  let [output, filled] = [Buffer.allocUnsafe(chunkBytes + 2 ** 16), 0];
  const group = Buffer.alloc(16 + 2);
  // Codes come in groups of eight, and a change of width wastes the rest of its group.
  while (input.left > 0) {
    const size = Math.min(width, input.left);
    for (let at = 0; at < size; at++) group[at] = input.byte();
    for (let bit = 0; bit + width <= size * 8; bit += width) {
      const code = (group.readUIntLE(bit >> 3, 3) >> (bit & 7)) & ((1 << width) - 1);
      if (canClear && code === clearCode) {
        [width, free, previous] = [9, firstFree, -1];
        break;
      }
      check(previous < 0 ? code < 256 : code <= free, 'it uses a code that it has not defined');
      const added = previous >= 0 && free < 1 << widest ? free++ : undefined;
      if (added)
        [starts[added], ends[added], lengths[added]] = [previous, firstByte, (lengths[previous] as number) + 1];
      const length = lengths[code] as number;
      for (let at = length - 1, link = code; at >= 0; at--, link = starts[link] as number)
        output[filled + at] = ends[link] as number;
      firstByte = output[filled] as number;
      if (added) ends[added] = firstByte;
      previous = code;
      filled += length;
      if (filled >= chunkBytes) {
        yield output.subarray(0, filled);
        [output, filled] = [Buffer.allocUnsafe(output.length), 0];
      }
      if (free >= 1 << width && width < widest) {
        width++;
        break;
      }
    }
  }
  yield output.subarray(0, filled);
}
