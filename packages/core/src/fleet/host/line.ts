import { closeSync, fstatSync, openSync, read, readSync, writeSync } from 'node:fs';
import { promisify } from 'node:util';
import { attempt } from '../../support/attempt';
import { errorCode } from '../../support/error';
import { pause } from '../../support/pause';

const chunkBytes = 2 ** 16;
/** For a descriptor that a login script has left non-blocking. */
const retryMs = 5;
/** Reads that block still let timers run this often. */
const turnMs = 500;
const readLater = promisify(read);

function isCopyOf(copy: number, original: number): boolean {
  const [a, b] = [copy, original].map((descriptor) => attempt(() => fstatSync(descriptor)));
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino && a.mode === b.mode && a.ino !== 0;
}

/** The host's end of `ssh`. It does without `process.stdin` and `process.stdout`, which a run in this process needs for itself. */
export class Line {
  /** The shell copies standard input and output to 3 and 4, as Node cannot. A program such as sudo closes those. */
  readonly hasOwnDescriptors = isCopyOf(3, 0) && isCopyOf(4, 1);
  /** Set while a file arrives: nothing else is waited for then, and it is quicker. */
  mayBlock = false;
  private readonly input = this.hasOwnDescriptors ? 3 : 0;
  private readonly output = this.hasOwnDescriptors ? 4 : 1;

  /** Reads only when it is asked for the next chunk. */
  async *chunks(): AsyncGenerator<Buffer> {
    for (let lastTurn = 0; ; ) {
      const buffer = Buffer.allocUnsafeSlow(chunkBytes);
      const blocks = this.mayBlock && Date.now() - lastTurn < turnMs;
      let size = 0;
      try {
        size = blocks
          ? readSync(this.input, buffer)
          : (await readLater(this.input, buffer, 0, chunkBytes, null)).bytesRead;
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') return;
        await new Promise((done) => setTimeout(done, retryMs));
        continue;
      }
      if (!blocks) lastTurn = Date.now();
      if (size === 0) return;
      yield buffer.subarray(0, size);
    }
  }

  /** Never fails: when the connection is lost, a run that is under way must still be seen to its end and recorded. */
  write(text: string): void {
    for (let rest = Buffer.from(text); rest.length > 0; ) {
      try {
        rest = rest.subarray(writeSync(this.output, rest));
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') return;
        pause(retryMs);
      }
    }
  }

  /** From then on, a script or a program that it starts can neither read from the connection nor hold it open. */
  leaveStandardDescriptors(): void {
    for (const descriptor of [0, 1, 2]) {
      closeSync(descriptor);
      // It gets the lowest free number.
      openSync('/dev/null', 'r+');
    }
  }
}
