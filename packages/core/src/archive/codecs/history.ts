import { check } from './byte-input';

/** What a decoder has put out lately, for matches to copy from. It must be drained before it has gone round. */
export class History {
  /** Bytes since the last reset. */
  length = 0;
  private readonly ring: Buffer;
  private at = 0;
  private drained = 0;

  /** Memory is taken only as it is written to. */
  constructor(readonly size: number) {
    this.ring = Buffer.allocUnsafeSlow(size);
  }

  get undrained(): number {
    return this.at - this.drained + (this.at < this.drained ? this.size : 0);
  }

  reset(): void {
    this.length = 0;
  }

  /** 1 is the last byte. */
  back(distance: number): number {
    return this.ring[this.at - distance + (distance > this.at ? this.size : 0)] as number;
  }

  put(byte: number): void {
    this.ring[this.at++] = byte;
    if (this.at === this.size) this.at = 0;
    this.length++;
  }

  repeat(distance: number, count: number): void {
    const { ring, size } = this;
    check(distance <= this.length && distance <= size, 'a match starts before the data');
    let { at } = this;
    let from = at - distance + (distance > at ? size : 0);
    for (let left = count; left > 0; left--) {
      ring[at++] = ring[from++] as number;
      if (at === size) at = 0;
      if (from === size) from = 0;
    }
    this.at = at;
    this.length += count;
  }

  drain(): Buffer {
    const { ring, at, drained } = this;
    this.drained = at;
    return Buffer.concat(at < drained ? [ring.subarray(drained), ring.subarray(0, at)] : [ring.subarray(drained, at)]);
  }
}
