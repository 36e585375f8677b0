import { onePerFileSystem, runSync } from './flush';

/** What a file costs the disk beyond its content, and how much is worth a flush of its own. */
const bytesPerFile = 8192;
const bytesPerFlush = 48 * 2 ** 20;
/** A flush for each line, and a line for each flush. One shell serves all, as starting a program costs a large run much. */
const loop = 'while read -r line; do sync -f "$@" || exit; echo; done';

/**
 * The kernel writes a file system's data in one thread, so a flush at the end of a large run leaves the other cores
 * idle. This lets it work while files are still being staged.
 */
export class EarlyFlush {
  private waiting = 0;
  private isBusy = process.platform !== 'linux';
  private shell: ReturnType<typeof runSync> | undefined;

  constructor(private readonly directories: readonly string[]) {}

  noteFile(size: number): void {
    this.waiting += size + bytesPerFile;
    if (this.waiting < bytesPerFlush || this.isBusy) return;
    this.waiting = 0;
    this.isBusy = true;
    this.shell ??= this.start();
    this.shell.child?.stdin?.write('\n');
  }

  /** No more files come. */
  end(): void {
    this.shell?.child?.stdin?.end();
  }

  /** Linux tells of a failed write only once, so a failure here is the run's. */
  async finished(): Promise<void> {
    await this.shell?.succeeded;
  }

  private start(): ReturnType<typeof runSync> {
    const shell = runSync('/bin/sh', ['-c', loop, 'sh', ...onePerFileSystem(this.directories)]);
    shell.succeeded.catch(() => {});
    shell.child?.stdin?.on('error', () => {});
    shell.child?.stdout?.on('data', () => {
      this.isBusy = false;
    });
    return shell;
  }
}
