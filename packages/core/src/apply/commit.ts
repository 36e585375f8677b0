import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { PathChange } from '../plan/plan';
import type { IndexRecord } from '../state/records';
import { errorCode, StowlineError } from '../support/error';
import { lstatIfPresent } from '../support/files';
import { noStamp, settledStampOf, stampOf } from '../support/stamp';
import type { CommitStep } from './journal';

/** Staging takes time, and the plan holds only while the paths are as it found them. */
export function refuseIfChanged(changes: readonly PathChange[]): void {
  for (const { path, before } of changes) {
    const stats = lstatIfPresent(path);
    const isAsPlanned =
      !before || !stats
        ? !before && !stats
        : before.type === 'directory'
          ? stats.isDirectory()
          : stampOf(stats) === before.stamp;
    if (isAsPlanned) continue;
    throw new StowlineError({
      code: 'TARGET_CHANGED',
      message: `${path} was changed by something else during this run.`,
      hint: 'Run the command again, with the program that writes to it stopped. Nothing has been changed.',
    });
  }
}

/** An operator who gave a file to a service's user or group expects its next version to belong to them too. */
function carryOverOwner(live: fs.Stats, staged: string): void {
  const own = fs.lstatSync(staged);
  if (!live.isFile() || !own.isFile() || (own.uid === live.uid && own.gid === live.gid)) return;
  try {
    fs.chownSync(staged, process.getuid?.() === 0 ? live.uid : -1, live.gid);
    fs.chmodSync(staged, own.mode & 0o7777);
  } catch (error) {
    if (!['EPERM', 'EINVAL'].includes(errorCode(error) ?? '')) throw error;
  }
}

/** The old file gets a second name first, so that the path is never missing and never half written. */
function replace(path: string, slot: string, staged: string): void {
  const live = fs.lstatSync(path);
  carryOverOwner(live, staged);
  try {
    if (live.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(path, 'buffer'), slot);
    else fs.linkSync(path, slot);
  } catch (error) {
    // Some file systems have no hard links, and Linux allows none to another user's file.
    if (!['EPERM', 'ENOTSUP', 'EMLINK', 'ENOSYS'].includes(errorCode(error) ?? '')) throw error;
    fs.renameSync(path, slot);
  }
  fs.renameSync(staged, path);
}

export function performStep(step: CommitStep): void {
  if (step.op === 'take') fs.renameSync(step.path, step.slot);
  else if (step.op === 'place') fs.renameSync(step.staged, step.path);
  else if (step.op === 'replace') replace(step.path, step.slot, step.staged);
  else fs.chmodSync(step.path, step.after);
}

/** Both ends of each rename, and each file whose mode changes. */
export function pathsToFlush(steps: readonly CommitStep[], areas: readonly string[]): string[] {
  const live = new Set(steps.map(({ op, path }) => (op === 'chmod' ? path : dirname(path))));
  return [...areas.flatMap((area) => [join(area, 'old'), join(area, 'new')]), ...live];
}

/**
 * A rename moves a file's ctime, so those that were renamed themselves get their stamps now. One that was written to
 * since `stagedUntil` gets none, and the next run reads it.
 */
export function restamp(changes: readonly PathChange[], stagedUntil: number): void {
  const byInode = new Map<number, IndexRecord>();
  for (const { path, record } of changes) {
    if (!record || record.stamp === noStamp) continue;
    const stats = lstatIfPresent(path);
    record.stamp = stats && stats.mtimeMs < stagedUntil ? settledStampOf(stats) : noStamp;
    if (!stats) continue;
    // Two paths that are one file, through a link above it: the later rename has replaced the earlier one's bytes.
    const twin = byInode.get(stats.ino);
    if (twin) twin.stamp = noStamp;
    byInode.set(stats.ino, record);
  }
}
