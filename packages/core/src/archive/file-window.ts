import { closeSync, constants, openSync, readSync } from 'node:fs';
import { damaged, unreadable } from './archive-errors';

const firstReadBytes = 4 * 1024;
export const largestReadBytes = 256 * 1024;

/** Random access to a file, with a read-ahead that grows while the reads move forward. */
export class FileWindow {
  readonly descriptor: number;
  /** Holds what `load` asked for, until the next `load`. */
  bytes: Buffer = Buffer.alloc(0);
  private readonly label: string;
  private start = 0;
  private end = 0;
  private readAhead = firstReadBytes;

  /** `label` names the file in errors. */
  constructor(path: string, label: string) {
    this.label = label;
    try {
      // Without O_NONBLOCK, opening a FIFO would wait for a writer.
      this.descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    } catch (error) {
      throw unreadable(label, error);
    }
  }

  /** Brings a range into `bytes`, and gives its index there. */
  load(position: number, length: number): number {
    if (position >= this.start && position + length <= this.end) return position - this.start;
    const movesForward = position >= this.start && position <= this.end + this.readAhead;
    this.readAhead = movesForward ? Math.min(this.readAhead * 4, largestReadBytes) : firstReadBytes;
    const wanted = Math.max(length, this.readAhead);
    if (this.bytes.length < wanted) this.bytes = Buffer.allocUnsafeSlow(wanted);
    this.start = position;
    this.end = position;
    this.end += this.fill(this.bytes, position, length, wanted);
    return 0;
  }

  /** Valid until the next read. */
  view(position: number, length: number): Buffer {
    if (length > largestReadBytes) return this.copy(position, length);
    const at = this.load(position, length);
    return this.bytes.subarray(at, at + length);
  }

  /** Into the start of `room`, or else into a buffer of its own. */
  copy(position: number, length: number, room?: Buffer): Buffer {
    const bytes = room?.subarray(0, length) ?? Buffer.allocUnsafe(length);
    if (length < largestReadBytes / 4) bytes.set(this.view(position, length));
    else this.fill(bytes, position, length, length);
    return bytes;
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private fill(target: Buffer, position: number, least: number, most: number): number {
    let filled = 0;
    while (filled < least) {
      let count: number;
      try {
        count = readSync(this.descriptor, target, filled, Math.min(most - filled, 2 ** 30), position + filled);
      } catch (error) {
        throw unreadable(this.label, error);
      }
      if (count === 0) throw damaged(this.label, 'it is truncated');
      filled += count;
    }
    return filled;
  }
}
