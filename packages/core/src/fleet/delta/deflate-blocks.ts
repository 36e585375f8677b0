// Reads and writes the blocks of RFC 1951 as tokens. zlib gives only the content, from which the same bits do not follow.

/** A token is 0 for a literal, and else a match's `length << 16 | distance`. */
export const literal = 0;
export const endOfBlock = -1;

const lengthExtra = Array.from({ length: 29 }, (_, code) => (code < 8 || code === 28 ? 0 : (code >> 2) - 1));
const distanceExtra = Array.from({ length: 30 }, (_, code) => Math.max(0, (code >> 1) - 1));
const lengthBase = [...basesOf(3, lengthExtra.slice(0, 28)), 258];
const distanceBase = basesOf(1, distanceExtra);
const lengthCode = Uint8Array.from({ length: 259 }, (_, length) => lengthBase.findLastIndex((base) => base <= length));
const codeLengthOrder = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

function basesOf(first: number, extras: readonly number[]): number[] {
  return extras.map((_, code) => extras.slice(0, code).reduce((base, extra) => base + 2 ** extra, first));
}

export class BitReader {
  /** In bits. */
  position = 0;

  constructor(readonly bytes: Uint8Array) {}

  /** At most 16. */
  peek(count: number): number {
    const { bytes, position } = this;
    const at = Math.floor(position / 8);
    const word = (bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8) | ((bytes[at + 2] ?? 0) << 16);
    return (word >> (position - at * 8)) & ((1 << count) - 1);
  }

  take(count: number): number {
    const value = this.peek(count);
    this.position += count;
    return value;
  }
}

export class BitWriter {
  private bytes = Buffer.allocUnsafe(2 ** 12);
  private length = 0;
  private word = 0;
  /** Bits of a byte that is not yet full. */
  pending = 0;

  /** At most 16. */
  put(value: number, count: number): void {
    if (this.length + 3 > this.bytes.length) this.bytes = Buffer.concat([this.bytes], this.bytes.length * 2);
    this.word |= value << this.pending;
    for (this.pending += count; this.pending >= 8; this.pending -= 8) {
      this.bytes[this.length++] = this.word;
      this.word >>>= 8;
    }
  }

  copy(reader: BitReader, count: number): void {
    for (let left = count; left > 0; left -= 8) this.put(reader.take(Math.min(left, 8)), Math.min(left, 8));
  }

  /** The whole bytes so far. */
  drain(): Buffer {
    const whole = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return whole;
  }
}

class Code {
  /** Each symbol's bits, in the order in which they are written. */
  private readonly words: Uint16Array;
  private readonly longest: number;
  private symbols: Int16Array | undefined;

  constructor(private readonly lengths: readonly number[]) {
    this.longest = Math.max(1, ...lengths);
    this.words = new Uint16Array(lengths.length);
    for (let length = 1, word = 0; length <= this.longest; length++, word <<= 1) {
      for (let symbol = 0; symbol < lengths.length; symbol++) {
        if (lengths[symbol] !== length) continue;
        let reversed = 0;
        for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((word >> bit) & 1);
        this.words[symbol] = reversed;
        word++;
      }
    }
  }

  read(reader: BitReader): number {
    this.symbols ??= this.table();
    const symbol = this.symbols[reader.peek(this.longest)] as number;
    if (symbol < 0 || reader.position >= reader.bytes.length * 8) throw new RangeError('This is not Deflate.');
    reader.position += this.lengths[symbol] as number;
    return symbol;
  }

  write(symbol: number, writer: BitWriter): void {
    writer.put(this.words[symbol] as number, this.lengths[symbol] as number);
  }

  private table(): Int16Array {
    const symbols = new Int16Array(2 ** this.longest).fill(-1);
    for (const [symbol, length] of this.lengths.entries())
      for (let at = this.words[symbol] as number; length > 0 && at < symbols.length; at += 1 << length)
        symbols[at] = symbol;
    return symbols;
  }
}

/** The two codes of a compressed block. */
export class BlockCodes {
  private readonly symbols: Code;
  private readonly distances: Code;

  /** Reads what follows the block's three bits. */
  constructor(isFixed: boolean, reader: BitReader) {
    if (isFixed) {
      this.symbols = new Code(Array.from({ length: 288 }, (_, at) => (at < 144 ? 8 : at < 256 ? 9 : at < 280 ? 7 : 8)));
      this.distances = new Code(Array(30).fill(5));
      return;
    }
    const [symbolCount, distanceCount, codeCount] = [reader.take(5) + 257, reader.take(5) + 1, reader.take(4) + 4];
    const ofCode: number[] = Array(19).fill(0);
    for (const symbol of codeLengthOrder.slice(0, codeCount)) ofCode[symbol] = reader.take(3);
    const code = new Code(ofCode);
    const lengths: number[] = [];
    while (lengths.length < symbolCount + distanceCount) {
      const symbol = code.read(reader);
      if (symbol < 16) lengths.push(symbol);
      else if (symbol === 16) lengths.push(...Array(3 + reader.take(2)).fill(lengths.at(-1)));
      else lengths.push(...Array(symbol === 17 ? 3 + reader.take(3) : 11 + reader.take(7)).fill(0));
    }
    this.symbols = new Code(lengths.slice(0, symbolCount));
    this.distances = new Code(lengths.slice(symbolCount));
  }

  read(reader: BitReader): number {
    const symbol = this.symbols.read(reader) - 257;
    if (symbol < 0) return symbol === -1 ? endOfBlock : literal;
    const length = (lengthBase[symbol] as number) + reader.take(lengthExtra[symbol] as number);
    if (lengthCode[length] !== symbol) throw new RangeError('A length is written in an unusual way.');
    const code = this.distances.read(reader);
    return (length << 16) | ((distanceBase[code] as number) + reader.take(distanceExtra[code] as number));
  }

  /** `byte` is the content's at the token. */
  write(token: number, byte: number, writer: BitWriter): void {
    if (token <= literal) {
      this.symbols.write(token === literal ? byte : 256, writer);
      return;
    }
    const length = token >> 16;
    const symbol = lengthCode[length] as number;
    this.symbols.write(symbol + 257, writer);
    writer.put(length - (lengthBase[symbol] as number), lengthExtra[symbol] as number);
    const offset = (token & 0xffff) - 1;
    const extra = Math.max(0, 30 - Math.clz32(offset));
    this.distances.write(2 * extra + (offset >> extra), writer);
    writer.put(offset & ((1 << extra) - 1), extra);
  }
}
