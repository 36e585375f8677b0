import * as fs from 'node:fs';
import { promisify } from 'node:util';

const write = promisify(fs.write);
const flush = promisify(fs.fdatasync);
const mostBytesQueued = 8 * 2 ** 20;
const bytesPerFlush = 16 * 2 ** 20;

/** Writes a spool in Node's file threads, so that the main one can go on listing. */
export class SpoolOutput {
  private readonly descriptor: number;
  private writing: Promise<void> = Promise.resolve();
  private flushing: Promise<void> | undefined;
  private readonly queued: { readonly length: number; readonly done: Promise<void> }[] = [];
  private queuedBytes = 0;
  private unflushedBytes = 0;

  constructor(file: string) {
    this.descriptor = fs.openSync(file, 'wx', 0o600);
  }

  /** `bytes` must stay as they are until they are written. */
  add(bytes: Buffer, position: number): void {
    this.writing = this.writing.then(() => this.writeAll(bytes, position));
    // A failure is reported by `catchUp`.
    this.writing.catch(() => {});
    this.queued.push({ length: bytes.length, done: this.writing });
    this.queuedBytes += bytes.length;
  }

  /** Waits until no more than `left` bytes are still to be written. */
  async catchUp(left = mostBytesQueued): Promise<void> {
    while (this.queuedBytes > left) {
      const oldest = this.queued.shift();
      this.queuedBytes -= oldest?.length ?? this.queuedBytes;
      await oldest?.done;
    }
  }

  /** It does not wait for the disk. */
  async close(): Promise<void> {
    await this.writing.catch(() => {});
    if (this.flushing) void this.flushing.then(() => fs.close(this.descriptor, () => {}));
    else fs.closeSync(this.descriptor);
  }

  private async writeAll(bytes: Buffer, position: number): Promise<void> {
    for (let done = 0; done < bytes.length; )
      done += (await write(this.descriptor, bytes, done, bytes.length - done, position + done)).bytesWritten;
    this.unflushedBytes += bytes.length;
    if (this.unflushedBytes < bytesPerFlush || this.flushing) return;
    // The flush at the end of a run takes in the whole file system, and so finds less to wait for. This promises nothing.
    this.unflushedBytes = 0;
    const forget = (): void => {
      this.flushing = undefined;
    };
    this.flushing = flush(this.descriptor).then(forget, forget);
  }
}
