/** Times the stages of a run, for `--profile`. */
export class Stopwatch {
  /** Milliseconds by stage, in order. The first counts from the start of the process. */
  readonly stages = new Map<string, number>();
  private last = 0;

  /** Ends a stage. */
  lap(stage: string): void {
    const now = process.uptime() * 1000;
    this.stages.set(stage, (this.stages.get(stage) ?? 0) + now - this.last);
    this.last = now;
  }
}
