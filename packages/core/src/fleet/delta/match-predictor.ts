import type { Bytes } from './bytes';
import { literal } from './deflate-blocks';

/** A way to search for matches. */
interface Strategy {
  /** From this length on, the search for a better match is cut to a quarter. */
  readonly good: number;
  /** From this length on, a match is taken without a look at the next byte. With `isGreedy`: the longest that is indexed. */
  readonly lazy: number;
  /** This length ends the search. */
  readonly nice: number;
  readonly chain: number;
  readonly isGreedy: boolean;
  /** Node's zlib indexes four bytes, and the others three. */
  readonly hashesFour: boolean;
}

/** The levels 6, 9, 1, 5, 7, 8, 4, 2 and 3 of zlib, gzip and zip: the likeliest first. */
const levels = [
  [8, 16, 128, 128],
  [32, 258, 258, 4096],
  [4, 4, 8, 4, 1],
  [8, 16, 32, 32],
  [8, 32, 128, 256],
  [32, 128, 258, 1024],
  [4, 4, 16, 16],
  [4, 5, 16, 8, 1],
  [4, 6, 32, 32, 1],
] as const;

export const strategies: readonly Strategy[] = levels.flatMap(([good, lazy, nice, chain, greedy]) =>
  [false, true].map((hashesFour) => ({ good, lazy, nice, chain, isGreedy: greedy === 1, hashesFour })),
);

const windowSize = 2 ** 15;
const mask = windowSize - 1;
const longestMatch = 258;
const lookAhead = longestMatch + 4;
const farthest = windowSize - lookAhead;
/** Three bytes from farther away take more bits as a match than as literals. */
const farthestShortMatch = 4096;
const loadBytes = 2 ** 20;

/**
 * Says which token the usual compressors would write next. Both ends run it over the same content, so only the tokens
 * that it gets wrong need to be sent: it decides the size of a patch, and never its result.
 */
export class MatchPredictor {
  private position = 0;
  private indexed = 0;
  /** The match that made the last token a literal. */
  private deferred = literal;
  private readonly heads = new Int32Array(windowSize);
  private readonly earlier = new Int32Array(windowSize);
  private loaded: Buffer = Buffer.alloc(0);
  private offset = 0;

  constructor(
    private readonly content: Bytes,
    private readonly strategy: Strategy,
  ) {}

  /** The byte at the position, once `predict` has been called there. */
  get byte(): number {
    return this.loaded[this.position - this.offset] as number;
  }

  predict(): number {
    const { position, deferred, strategy } = this;
    this.load();
    const match = deferred || this.search(position, 2);
    this.deferred = literal;
    if (match === literal || strategy.isGreedy || match >> 16 >= strategy.lazy) return match;
    this.deferred = this.search(position + 1, match >> 16);
    return this.deferred === literal ? match : literal;
  }

  /** Moves past the token that was really written. */
  advance(token: number): void {
    const length = token >> 16 || 1;
    this.position += length;
    if (token !== literal) this.deferred = literal;
    if (this.strategy.isGreedy && length > this.strategy.lazy) this.indexed = this.position;
  }

  /** Moves past a stored block, and returns its bytes. */
  skip(length: number): Buffer {
    this.position += length;
    this.deferred = literal;
    this.indexed = Math.max(this.indexed, this.position - windowSize);
    return this.content.read(this.position - length, length);
  }

  private load(): void {
    const { position, content } = this;
    if (Math.min(content.size, position + lookAhead) <= this.offset + this.loaded.length) return;
    this.offset = Math.max(0, position - windowSize);
    this.loaded = content.read(this.offset, Math.min(loadBytes, content.size - this.offset));
  }

  private indexThrough(last: number): void {
    const { loaded, offset, heads, earlier } = this;
    const { hashesFour } = this.strategy;
    for (let position = Math.max(this.indexed, offset); position <= last; position++) {
      const at = position - offset;
      const a = loaded[at] as number;
      const b = loaded[at + 1] as number;
      const c = loaded[at + 2] as number;
      const hash = hashesFour
        ? ((Math.imul(a | (b << 8) | (c << 16) | ((loaded[at + 3] ?? 0) << 24), 66521) + 66521) >>> 16) & mask
        : ((a << 10) ^ (b << 5) ^ c) & mask;
      earlier[position & mask] = heads[hash] as number;
      heads[hash] = position;
    }
    if (last >= this.indexed) this.indexed = last + 1;
  }

  /** A match that is longer than `known`, or a literal. */
  private search(position: number, known: number): number {
    const { loaded, offset, earlier, strategy } = this;
    const most = Math.min(longestMatch, this.content.size - position);
    if (most <= known) return literal;
    this.indexThrough(position);
    const nice = Math.min(strategy.nice, most);
    const limit = Math.max(0, position - farthest);
    const own = position - offset;
    let best = known;
    let distance = 0;
    let candidate = earlier[position & mask] as number;
    if (candidate === 0 || candidate < limit) return literal;
    let tries = known >= strategy.good ? strategy.chain >> 2 : strategy.chain;
    do {
      const other = candidate - offset;
      if (loaded[other + best] === loaded[own + best] && loaded[other + best - 1] === loaded[own + best - 1]) {
        let length = 0;
        while (length < most && loaded[other + length] === loaded[own + length]) length++;
        if (length > best) {
          best = length;
          distance = position - candidate;
          if (length >= nice) break;
        }
      }
      candidate = earlier[candidate & mask] as number;
    } while (candidate > limit && --tries > 0);
    const isTooFar = best === 3 && distance > farthestShortMatch && !strategy.isGreedy;
    return distance <= 0 || isTooFar ? literal : (best << 16) | distance;
  }
}
