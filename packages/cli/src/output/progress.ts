import { count } from './words';

const redrawMs = 80;
/** A log gets a line now and then, and none for quick work. */
const plainLineMs = 2000;
const barWidth = 24;

/** A bar on a terminal, and plain lines anywhere else. */
export class Progress {
  private readonly isTerminal = process.stderr.isTTY === true && process.env.TERM !== 'dumb';
  private lastShown: number | undefined;
  private isDrawn = false;

  update(label: string, done: number, total: number): void {
    if (done >= total) {
      this.clear();
      this.lastShown = undefined;
      return;
    }
    const now = Date.now();
    this.lastShown ??= this.isTerminal ? 0 : now;
    if (now - this.lastShown < (this.isTerminal ? redrawMs : plainLineMs)) return;
    this.lastShown = now;
    const figures = `${count(done)} of ${count(total)}`;
    if (!this.isTerminal) {
      process.stderr.write(`${label}: ${figures}\n`);
      return;
    }
    const bar = '#'.repeat(Math.floor((done / total) * barWidth)).padEnd(barWidth, '-');
    process.stderr.write(`\r${`${label} [${bar}] ${figures}`.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.isDrawn = true;
  }

  clear(): void {
    if (this.isDrawn) process.stderr.write('\r\x1b[K');
    this.isDrawn = false;
  }
}
