import type { Reporter } from '../../support/reporter';

const width = 8;

/** Runs a few downloads at a time, and reports progress through those that are artifacts. */
export class DownloadPool {
  private readonly waiting: (() => void)[] = [];
  private running = 0;
  private done = 0;
  private total = 0;

  constructor(
    private readonly label: string,
    private readonly reporter: Reporter,
  ) {}

  async run<Result>(isCounted: boolean, download: () => Promise<Result>): Promise<Result> {
    if (isCounted) this.total++;
    if (this.running < width) this.running++;
    else await new Promise<void>((start) => this.waiting.push(start));
    try {
      if (isCounted && this.done === 0) this.reporter.progress(this.label, 0, this.total);
      return await download();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
      if (isCounted) this.reporter.progress(this.label, ++this.done, this.total);
      if (this.done === this.total) this.done = this.total = 0;
    }
  }
}
