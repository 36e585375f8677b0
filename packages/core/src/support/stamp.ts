/**
 * A stamp folds a file's size, mtime, ctime and inode into one 53-bit number. While the stamp is the same, so is the
 * content: no program can set a ctime back. `noStamp` vouches for nothing.
 */
export const noStamp = 0;

/** Longer than the coarsest tick of the kernel's file clock (10 ms). */
export const clockTickMs = 20;
/** FAT counts in steps of two seconds. */
const coarseTickMs = 2000 + clockTickMs;

export interface StampFields {
  readonly size: number;
  readonly mtimeMs: number;
  readonly ctimeMs: number;
  readonly ino: number;
}

const numbers = new Float64Array(4);
const words = new Uint32Array(numbers.buffer);

export function foldNumbers(a: number, b: number, c = 0, d = 0): number {
  numbers[0] = a;
  numbers[1] = b;
  numbers[2] = c;
  numbers[3] = d;
  let low = 0x9e3779b9;
  let high = 0x7f4a7c15;
  for (let position = 0; position < 8; position++) {
    const word = words[position] as number;
    low = Math.imul(low ^ word, 0x85ebca6b);
    low ^= low >>> 15;
    high = Math.imul(high ^ word, 0xc2b2ae35) + low;
    high ^= high >>> 13;
  }
  return (low >>> 11) * 2 ** 32 + (high >>> 0) || 1;
}

export function stampOf(stats: StampFields): number {
  return foldNumbers(stats.size, stats.mtimeMs, stats.ctimeMs, stats.ino);
}

export function hasCoarseClock(stats: StampFields): boolean {
  return stats.ctimeMs % 10 === 0;
}

/**
 * The stamp, or `noStamp` for a file that changed in the current tick: it could change again without its times moving.
 * Take it before reading the content that it is to vouch for.
 */
export function settledStampOf(stats: StampFields): number {
  const tick = hasCoarseClock(stats) ? coarseTickMs : clockTickMs;
  return Date.now() - stats.ctimeMs > tick ? stampOf(stats) : noStamp;
}
