import type { FileWindow } from '../file-window';

const chunkBytes = 64 * 1024;

/** Thrown by a decoder. Its caller knows the file and the entry. */
export class CorruptData extends Error {}

/** Likewise, for data that is sound and uses what we do not read. The message completes "the file …". */
export class UnsupportedData extends Error {}

export function check(condition: unknown, fault: string): asserts condition {
  if (!condition) throw new CorruptData(fault);
}

/** Gives what its input unpacks to. Each chunk stays valid. */
export type Decoder = (input: ByteInput) => Iterable<Buffer>;

/** A range of a file, read from front to back. Reading past its end is corruption. */
export class ByteInput {
  private bytes: Buffer = Buffer.alloc(0);
  private at = 0;

  constructor(
    private readonly window: FileWindow,
    private start: number,
    private readonly end: number,
  ) {}

  get position(): number {
    return this.start + this.at;
  }

  get left(): number {
    return this.end - this.position;
  }

  byte(): number {
    if (this.at === this.bytes.length) {
      this.bytes = this.chunk();
      this.start -= this.bytes.length;
    }
    return this.bytes[this.at++] as number;
  }

  /** Fewer at the end. */
  peek(length: number): Buffer {
    return this.window.copy(this.position, Math.min(length, this.left));
  }

  take(length: number): Buffer {
    check(length <= this.left, 'it ends too soon');
    const taken = this.peek(length);
    this.start = this.position + length;
    this.bytes = this.bytes.subarray(this.at + length);
    this.at = 0;
    return taken;
  }

  chunk(): Buffer {
    return this.take(Math.min(chunkBytes, this.left) || 1);
  }

  /** What was read from that position on. */
  since(position: number): Buffer {
    return this.window.copy(position, this.position - position);
  }

  /** Passes over the zeros that a tape's blocks or bsdtar add. True if nothing follows them. */
  skipPadding(): boolean {
    while (this.left > 0) {
      const ahead = this.peek(4096);
      const zeros = ahead.findIndex((byte) => byte !== 0);
      this.take(zeros < 0 ? ahead.length : zeros);
      if (zeros >= 0) return false;
    }
    return true;
  }
}
