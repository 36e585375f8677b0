import { statIfPresent } from '../../support/files';
import { redact } from '../../support/secrets/registry';
import { readPart } from './log-file';
import { logsKept } from './log-rotation';

const chunkBytes = 1 << 16;
const mostBytes = 64 << 20;
const lineFeed = 0x0a;

function sizeOf(file: string): number {
  const stats = statIfPresent(file);
  return stats?.isFile() ? stats.size : 0;
}

/** Reads a log and its rotated parts as one text, as a part may end in the middle of a line. */
export class LogReader {
  private position = 0;
  /** Changes with each rotation. */
  private rotated: number | undefined;
  private hasShrunk = false;
  /** The beginning of a line, held back as it may end in half a secret. */
  private unfinished: Buffer = Buffer.alloc(0);

  constructor(private readonly file: string) {}

  last(count: number, willFollow: boolean): string[] {
    this.rotated = statIfPresent(`${this.file}.1`)?.ino;
    this.position = sizeOf(this.file);
    const chunks: Buffer[] = [];
    let [endings, bytes] = [0, 0];
    const hasEnough = (): boolean => endings > count || bytes >= mostBytes;
    for (let number = 0; number <= logsKept && !hasEnough(); number++) {
      const part = number === 0 ? this.file : `${this.file}.${number}`;
      for (let end = number === 0 ? this.position : sizeOf(part); end > 0 && !hasEnough(); end -= chunkBytes) {
        const chunk = readPart(part, Math.max(0, end - chunkBytes), Math.min(end, chunkBytes));
        chunks.unshift(chunk);
        bytes += chunk.length;
        for (const byte of chunk) if (byte === lineFeed) endings++;
      }
    }
    const lines = this.linesOf(chunks);
    const rest = willFollow || this.unfinished.length === 0 ? [] : [redact(this.unfinished.toString())];
    return [...lines, ...rest].slice(-count);
  }

  /** The whole lines that have been added since the last call. */
  next(): string[] {
    const chunks: Buffer[] = [];
    const readOn = (file: string, size: number): void => {
      const length = Math.min(size - this.position, mostBytes);
      if (length > 0) chunks.push(readPart(file, this.position, length));
      if (length > 0) this.position += chunks.at(-1)?.length ?? 0;
    };
    const head = statIfPresent(`${this.file}.1`);
    if (head && head.ino !== this.rotated) {
      readOn(`${this.file}.1`, head.size);
      this.position = Math.max(0, this.position - head.size);
    }
    this.rotated = head?.ino;
    const size = sizeOf(this.file);
    // A rotation shortens the file a moment before its head appears. If none does, somebody has emptied the file.
    if (size < this.position && this.hasShrunk) this.position = 0;
    this.hasShrunk = size < this.position;
    readOn(this.file, size);
    return this.linesOf(chunks);
  }

  private linesOf(chunks: readonly Buffer[]): string[] {
    const bytes = Buffer.concat([this.unfinished, ...chunks]);
    const end = bytes.length > mostBytes ? bytes.length : bytes.lastIndexOf(lineFeed) + 1;
    this.unfinished = bytes.subarray(end);
    const text = redact(bytes.toString('utf8', 0, end));
    return text === '' ? [] : text.replace(/\r?\n$/, '').split(/\r?\n/);
  }
}
