// The note that a release's last plan was small and left nothing running, so that the receiver may make the next itself.
import { unlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readIfPresent } from '../../support/files';

/** A larger plan gains nothing there, and would hold up the connection or leave its memory with it. */
const most = { ms: 30_000, bytes: 200 * 2 ** 20 };

function noteIn(home: string): string {
  return join(home, 'cache', 'clean-plan');
}

/** In the process that makes the plan, as it starts. */
export function noteCleanEnd(home: string, release: string): void {
  const start = Date.now();
  let hasRunDry = false;
  process.once('beforeExit', () => {
    hasRunDry = true;
  });
  process.on('exit', () => {
    const isSmall = Date.now() - start <= most.ms && process.memoryUsage.rss() <= most.bytes;
    try {
      if (hasRunDry && isSmall && !process.exitCode) writeFileSync(noteIn(home), basename(release), { mode: 0o600 });
    } catch {
      // The next plan gets a process of its own, and only loses time.
    }
  });
}

/** Removes the note: scripts that bring the receiver down, or leave something running in it, do so only once. */
export function takeCleanEnd(home: string, release: string): boolean {
  try {
    const isNoted = readIfPresent(noteIn(home))?.toString() === basename(release);
    if (isNoted) unlinkSync(noteIn(home));
    return isNoted;
  } catch {
    return false;
  }
}
