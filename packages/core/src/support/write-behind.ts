import { closeSync, fdatasync, openSync } from 'node:fs';

const bytesPerTurn = 16 * 2 ** 20;

/**
 * Lets the disk take a large file while it is still being written, so that the flush at the end of a run finds little
 * left to wait for. It promises nothing: that flush is what makes data durable, and what reports a failure.
 */
export class WriteBehind {
  private waiting = 0;
  private isBusy = false;

  constructor(private readonly file: string) {}

  count(bytes: number): void {
    this.waiting += bytes;
    if (this.waiting < bytesPerTurn || this.isBusy) return;
    this.waiting = 0;
    try {
      // A descriptor of its own, as the writer's may be closed first.
      const descriptor = openSync(this.file, 'r');
      this.isBusy = true;
      fdatasync(descriptor, () => {
        closeSync(descriptor);
        this.isBusy = false;
      });
    } catch {
      // It only loses time.
    }
  }
}
