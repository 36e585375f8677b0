import { chmodSync, existsSync, mkdirSync, rmSync, unlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode } from '../../support/error';
import { namesIn, readIfPresent, replacePrivate, statIfPresent, unlessMissing } from '../../support/files';
import type { LockHolder } from './records';

/** A machine that vanishes closes no connection, so a lock also lapses when its holder has been silent this long. */
export const leaseMs = 120_000;

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

function holderIn(file: string): LockHolder | undefined {
  try {
    return JSON.parse(String(readIfPresent(file)));
  } catch {
    return undefined;
  }
}

/**
 * Keeps other rollouts off a host. Each contender writes a file named for the process that serves its connection, and
 * then looks for others. Removing the file ousts its holder, who looks for it before each change.
 */
export class FleetLock {
  private readonly own: string;
  private holder: LockHolder | undefined;

  constructor(private readonly directory: string) {
    this.own = join(directory, String(process.pid));
  }

  get isLost(): boolean {
    return this.holder !== undefined && !existsSync(this.own);
  }

  rival(): LockHolder | undefined {
    for (const [pid, file] of this.others()) {
      const { mtimeMs = 0, mode = 0 } = statIfPresent(file) ?? {};
      const holder = Date.now() - mtimeMs < leaseMs && isAlive(pid) ? holderIn(file) : undefined;
      if (holder) return mode & 0o200 ? holder : { ...holder, isLeaving: true };
    }
    return undefined;
  }

  /** Returns the rival, if there is one. */
  take(holder: LockHolder): LockHolder | undefined {
    const earlier = this.rival();
    if (earlier) return earlier;
    mkdirSync(this.directory, { recursive: true, mode: 0o700 });
    replacePrivate(this.own, [JSON.stringify(holder)], false);
    const stale = this.others();
    const rival = this.rival();
    for (const file of rival ? [this.own] : stale.map(([, other]) => other)) rmSync(file, { force: true });
    if (!rival) this.holder = holder;
    return rival;
  }

  renew(): void {
    if (this.holder) unlessMissing(() => utimesSync(this.own, new Date(), new Date()));
  }

  /** Tells the next rollout that it is worth waiting. By the mode, as writing the file anew could undo an `unlock`. */
  announceLeaving(isLeaving: boolean): void {
    if (this.holder) unlessMissing(() => chmodSync(this.own, isLeaving ? 0o400 : 0o600));
  }

  release(): void {
    if (this.holder) unlessMissing(() => unlinkSync(this.own));
  }

  /** Returns whom it ousted. */
  break(): LockHolder | undefined {
    const rival = this.rival();
    for (const [, file] of this.others()) rmSync(file, { force: true });
    return rival;
  }

  private others(): [pid: number, file: string][] {
    return namesIn(this.directory)
      .filter((name) => /^[1-9]\d*$/.test(name) && name !== String(process.pid))
      .map((name) => [Number(name), join(this.directory, name)]);
  }
}
