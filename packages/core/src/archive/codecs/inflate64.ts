// Deflate with a 64 KiB window and longer matches, which Windows uses for large files and zlib does not read.
import { type ByteInput, check } from './byte-input';
import { History } from './history';

const chunkBytes = 128 * 1024;
const longestCode = 15;
const endOfBlock = 256;
const codeLengthOrder = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** By the next `bits` bits of input: the symbol times 16, plus the length of its code. 0 is no code. */
interface Code {
  readonly bits: number;
  readonly table: Uint16Array;
}

function codeOf(lengths: readonly number[]): Code {
  const bits = Math.max(1, ...lengths);
  const table = new Uint16Array(1 << bits);
  for (let length = 1, next = 0; length <= bits; length++, next <<= 1) {
    for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1), next++) {
      check(next < 1 << length, 'it has too many codes');
      let reversed = 0;
      for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((next >> bit) & 1);
      for (let at = reversed; at < table.length; at += 1 << length) table[at] = (symbol << 4) | length;
    }
  }
  return { bits, table };
}

const fixedCodes = [
  codeOf(Array.from({ length: 288 }, (_, symbol) => (symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7))),
  codeOf(Array(32).fill(5)),
] as const;

class Bits {
  private held = 0;
  private count = 0;

  constructor(private readonly input: ByteInput) {}

  read(count: number): number {
    for (; this.count < count; this.count += 8) this.held |= this.input.byte() << this.count;
    const value = this.held & ((1 << count) - 1);
    this.held >>>= count;
    this.count -= count;
    return value;
  }

  align(): void {
    this.read(this.count % 8);
  }

  symbol({ bits, table }: Code): number {
    for (; this.count < longestCode && this.input.left > 0; this.count += 8)
      this.held |= this.input.byte() << this.count;
    const entry = table[this.held & ((1 << bits) - 1)] as number;
    check(entry !== 0, 'it uses a code that it has not defined');
    this.read(entry & 15);
    return entry >> 4;
  }
}

function readCodes(bits: Bits): readonly [Code, Code] {
  const [literals, distances, listed] = [bits.read(5) + 257, bits.read(5) + 1, bits.read(4) + 4];
  const ofLengths: number[] = Array(codeLengthOrder.length).fill(0);
  for (const symbol of codeLengthOrder.slice(0, listed)) ofLengths[symbol] = bits.read(3);
  const code = codeOf(ofLengths);
  const lengths: number[] = [];
  while (lengths.length < literals + distances) {
    const symbol = bits.symbol(code);
    const length = symbol < 16 ? symbol : symbol === 16 ? lengths.at(-1) : 0;
    const times = symbol < 16 ? 1 : symbol === 18 ? 11 + bits.read(7) : 3 + bits.read(symbol - 14);
    check(length !== undefined && lengths.length + times <= literals + distances, 'its code lengths do not add up');
    lengths.push(...Array(times).fill(length));
  }
  return [codeOf(lengths.slice(0, literals)), codeOf(lengths.slice(literals))];
}

/** Lengths and distances both go in classes, `2 ** step` of which share a number of extra bits. */
function widened(symbol: number, step: number, bits: Bits): number {
  const extra = (symbol >> step) - 1;
  return extra <= 0 ? symbol : (((1 << step) + (symbol & ((1 << step) - 1))) << extra) + bits.read(extra);
}

export function* inflate64(input: ByteInput): Generator<Buffer> {
  const bits = new Bits(input);
  const history = new History(4 * chunkBytes);
  for (let isLast = false; !isLast; ) {
    isLast = bits.read(1) === 1;
    const type = bits.read(2);
    check(type !== 3, 'a block is of no known type');
    if (type === 0) {
      bits.align();
      const length = bits.read(16);
      check(length + bits.read(16) === 0xffff, "a block's length is wrong");
      for (let done = 0; done < length; done++) history.put(bits.read(8));
      yield history.drain();
      continue;
    }
    const [literals, distances] = type === 1 ? fixedCodes : readCodes(bits);
    for (let symbol = bits.symbol(literals); symbol !== endOfBlock; symbol = bits.symbol(literals)) {
      if (symbol < endOfBlock) history.put(symbol);
      else {
        check(symbol <= 285, 'a match has no valid length');
        const length = 3 + (symbol === 285 ? bits.read(16) : widened(symbol - 257, 2, bits));
        history.repeat(1 + widened(bits.symbol(distances), 1, bits), length);
      }
      if (history.undrained >= chunkBytes) yield history.drain();
    }
  }
  yield history.drain();
}
