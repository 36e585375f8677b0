// Our own decoder, as xz-decompress refuses what xz writes with a SHA-256 check, a filter for machine code or a
// dictionary above 64 MiB, and liblzma for WebAssembly comes only in a package that compiles on install.
import { type ByteInput, check, UnsupportedData } from './byte-input';
import { History } from './history';

const largestDictionary = 1.5 * 2 ** 30;
/** Twice the most that is decoded between two drains. */
const smallestHistory = 4 * 2 ** 20;
const certainty = 2048;
const endMarker = -1;

// Where each group of probabilities starts.
const isMatch = 0;
const isRepeat = isMatch + 12 * 16;
const isOlder = isRepeat + 12;
const isLongRepeat = isOlder + 3 * 12;
const slots = isLongRepeat + 12 * 16;
const nearDistances = slots + 4 * 64;
const alignment = nearDistances + 128;
const matchLengths = alignment + 16;
const repeatLengths = matchLengths + 514;
const literals = repeatLengths + 514;

/** `earlier` is taken again if it is large enough. */
export function historyFor(dictionaryBytes: number, earlier?: History): History {
  if (dictionaryBytes > largestDictionary) throw new UnsupportedData('needs a dictionary of more than 1.5 GiB');
  const size = Math.max(dictionaryBytes, smallestHistory);
  return earlier && earlier.size >= size ? earlier : new History(size);
}

/** LZMA's model and range decoder. Range and code are unsigned, and held as signed so that V8 keeps them integers. */
export class Lzma {
  private readonly odds: Uint16Array;
  private readonly contextBits: number;
  private readonly literalMask: number;
  private readonly positionMask: number;
  /** The last four distances, each less one. */
  private readonly recent = new Int32Array(4);
  private state = 0;
  private range = 0;
  private code = 0;

  constructor(
    private readonly input: ByteInput,
    private readonly history: History,
    readonly properties: number,
  ) {
    check(properties < 9 * 5 * 5, 'its properties are invalid');
    const literalBits = Math.floor(properties / 9) % 5;
    this.contextBits = properties % 9;
    this.literalMask = (1 << literalBits) - 1;
    this.positionMask = (1 << Math.floor(properties / 45)) - 1;
    this.odds = new Uint16Array(literals + (0x300 << (this.contextBits + literalBits))).fill(certainty / 2);
  }

  /** Whether the range decoder stands where an encoder would have stopped. */
  get isFlushed(): boolean {
    return this.code === 0;
  }

  start(): void {
    check(this.input.byte() === 0, 'a chunk starts wrongly');
    this.range = -1;
    for (let count = 0; count < 4; count++) this.code = (this.code << 8) | this.input.byte();
  }

  /** Decodes until the history has at least this length. False if the end marker came first. */
  decodeTo(length: number): boolean {
    const { history, recent } = this;
    while (history.length < length) {
      const { state } = this;
      const position = history.length & this.positionMask;
      if (this.bit(isMatch + state * 16 + position) === 0) {
        this.literal();
        this.state = state < 4 ? 0 : state - (state < 10 ? 3 : 6);
        continue;
      }
      let count = 1;
      if (this.bit(isRepeat + state) === 0) {
        count = this.length(matchLengths, position);
        this.promote(3, this.distance(count));
        if (recent[0] === endMarker) return false;
        this.state = state < 7 ? 7 : 10;
      } else {
        let age = 0;
        while (age < 3 && this.bit(isOlder + age * 12 + state) === 1) age++;
        const isOneByte = age === 0 && this.bit(isLongRepeat + state * 16 + position) === 0;
        this.promote(age, recent[age] as number);
        if (!isOneByte) count = this.length(repeatLengths, position);
        this.state = state < 7 ? (isOneByte ? 9 : 8) : 11;
      }
      history.repeat(((recent[0] as number) >>> 0) + 1, count);
    }
    return true;
  }

  private promote(age: number, distance: number): void {
    for (let at = age; at > 0; at--) this.recent[at] = this.recent[at - 1] as number;
    this.recent[0] = distance;
  }

  private literal(): void {
    const { history, contextBits } = this;
    const previous = history.length > 0 ? history.back(1) : 0;
    const context = ((history.length & this.literalMask) << contextBits) + (previous >> (8 - contextBits));
    const base = literals + 0x300 * context;
    let symbol = 1;
    if (this.state >= 7) {
      // After a match, the byte that would have continued it is a hint for as long as its bits agree.
      const expected = history.back((this.recent[0] as number) + 1);
      for (let shift = 7; shift >= 0; shift--) {
        const hint = (expected >> shift) & 1;
        symbol = (symbol << 1) | this.bit(base + ((1 + hint) << 8) + symbol);
        if ((symbol & 1) !== hint) break;
      }
    }
    while (symbol < 0x100) symbol = (symbol << 1) | this.bit(base + symbol);
    history.put(symbol & 0xff);
  }

  private length(base: number, position: number): number {
    if (this.bit(base) === 0) return 2 + this.tree(base + 2 + position * 8, 3);
    return this.bit(base + 1) === 0 ? 10 + this.tree(base + 130 + position * 8, 3) : 18 + this.tree(base + 258, 8);
  }

  private distance(length: number): number {
    const slot = this.tree(slots + Math.min(length - 2, 3) * 64, 6);
    if (slot < 4) return slot;
    const bits = (slot >> 1) - 1;
    const start = (2 | (slot & 1)) << bits;
    if (slot < 14) return start + this.reversedTree(nearDistances + start - slot, bits);
    return start | (this.evenBits(bits - 4) << 4) | this.reversedTree(alignment, 4);
  }

  private tree(base: number, bits: number): number {
    let node = 1;
    for (let left = bits; left > 0; left--) node = (node << 1) | this.bit(base + node);
    return node - (1 << bits);
  }

  private reversedTree(base: number, bits: number): number {
    let value = 0;
    for (let shift = 0, node = 1; shift < bits; shift++) {
      node = (node << 1) | this.bit(base + node);
      value |= (node & 1) << shift;
    }
    return value;
  }

  private evenBits(count: number): number {
    let value = 0;
    for (let left = count; left > 0; left--) {
      this.range = (this.range >>> 1) | 0;
      const bit = this.code >>> 0 >= this.range ? 1 : 0;
      this.code = (this.code - (this.range & -bit)) | 0;
      value = (value << 1) | bit;
      if (this.range >>> 24 === 0) this.refill();
    }
    return value;
  }

  private bit(index: number): number {
    const odds = this.odds[index] as number;
    const bound = Math.imul(this.range >>> 11, odds);
    let bit = 0;
    if (this.code >>> 0 < bound >>> 0) {
      this.range = bound;
      this.odds[index] = odds + ((certainty - odds) >> 5);
    } else {
      this.range = (this.range - bound) | 0;
      this.code = (this.code - bound) | 0;
      this.odds[index] = odds - (odds >> 5);
      bit = 1;
    }
    if (this.range >>> 24 === 0) this.refill();
    return bit;
  }

  private refill(): void {
    this.range <<= 8;
    this.code = (this.code << 8) | this.input.byte();
  }
}
