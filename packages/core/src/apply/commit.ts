import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { PathChange } from '../plan/plan';
import type { PlannedRecord } from '../state/records';
import { bulkLstat, typeOfMode } from '../support/bulk-lstat';
import { errorCode, StowlineError } from '../support/error';
import { lstatIfPresent, unlessMissing } from '../support/files';
import { LinkGuard } from '../support/link-guard';
import { isWindows, parentOf } from '../support/paths';
import { rename, renameOver } from '../support/rename';
import { noStamp, settledStampOf, stampOf } from '../support/stamp';
import { treeBehind } from '../support/trees';
import type { CommitStep } from './journal';
import { setAccess } from './set-access';

/** How long a look at the way to a directory counts. Looking before every rename would double the commit. */
const guardLifeMs = 10;

/** Staging takes time, and the plan holds only while the paths are as it found them. */
export function refuseIfChanged(changes: readonly PathChange[]): void {
  for (const { path, before, respelled } of changes) {
    if (respelled && !before) continue;
    const stats = unlessMissing(() => bulkLstat(before?.elsewhere ?? path));
    const isAsPlanned =
      !before || !stats
        ? !before && !stats
        : before.type === 'directory'
          ? before.tree
            ? typeOfMode(stats.mode) === 'link' && treeBehind(path) === before.tree
            : typeOfMode(stats.mode) === 'directory'
          : stampOf(stats) === before.stamp;
    if (isAsPlanned) continue;
    throw new StowlineError({
      code: 'TARGET_CHANGED',
      message: `${path} was changed by something else during this run.`,
      hint: 'Run the command again, with the program that writes to it stopped. Nothing has been changed.',
    });
  }
}

/** The old file gets a second name first, so that the path is never missing and never half written. */
function replace(path: string, slot: string, staged: string): void {
  const live = fs.lstatSync(path);
  try {
    // Windows has two kinds of link, and a rename keeps the kind.
    if (isWindows && live.isSymbolicLink()) rename(path, slot);
    else if (live.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(path, 'buffer'), slot);
    else fs.linkSync(path, slot);
  } catch (error) {
    // Some file systems have no hard links, and Linux allows none to another user's file.
    if (!isWindows && !['EPERM', 'ENOTSUP', 'EMLINK', 'ENOSYS'].includes(errorCode(error) ?? '')) throw error;
    rename(path, slot);
  }
  renameOver(staged, path, `${staged}.busy`);
}

/** It goes on from `via` if a crash has left the directory there. */
export function respell(from: string, via: string, to: string): void {
  if (!lstatIfPresent(via)) rename(from, via);
  rename(via, to);
}

/** Throws unless root can reach both ends of a step without following another user's link. */
export function guardStep(step: CommitStep, guard: LinkGuard): void {
  if (!guard.isActive) return;
  guard.enter(parentOf(step.path));
  if ('slot' in step) guard.enter(parentOf(step.slot));
  if ('staged' in step) guard.enter(parentOf(step.staged));
}

/** Returns the directories that were missing for a moment, as the system could not exchange them. */
export async function performSteps(steps: readonly CommitStep[], targets: readonly string[]): Promise<string[]> {
  const gaps: string[] = [];
  let guard = new LinkGuard(targets);
  let since = Date.now();
  for (const step of steps) {
    if (Date.now() - since > guardLifeMs) [guard, since] = [new LinkGuard(targets), Date.now()];
    guardStep(step, guard);
    if (step.op === 'take') rename(step.path, step.slot);
    else if (step.op === 'place') rename(step.staged, step.path);
    else if (step.op === 'replace') replace(step.path, step.slot, step.staged);
    else if (step.op === 'respell') respell(step.from, step.via, step.path);
    else if (step.op === 'chmod') setAccess(step.path, { mode: step.after, owner: step.owners?.after }, guard);
    else if (step.op === 'chown') setAccess(step.path, { owner: step.owners.after }, guard);
    else if (!(await (await import('./exchange')).exchange(step))) gaps.push(step.path);
  }
  return gaps;
}

/** Both ends of each rename, and each file whose mode or owner changes. */
export function pathsToFlush(steps: readonly CommitStep[], areas: readonly string[]): string[] {
  const isOwnInode = ({ op, path }: CommitStep): boolean =>
    op === 'chmod' || (op === 'chown' && lstatIfPresent(path)?.isDirectory() === true);
  const live = new Set(steps.map((step) => (isOwnInode(step) ? step.path : dirname(step.path))));
  return [...areas.flatMap((area) => [join(area, 'old'), join(area, 'new')]), ...live];
}

/**
 * A rename moves a file's ctime, so those that were renamed themselves get their stamps now. One that was written to
 * since `stagedUntil` gets none, and the next run reads it.
 */
export function restamp(changes: readonly PathChange[], stagedUntil: number): void {
  const byInode = new Map<number, PlannedRecord>();
  for (const { path, record } of changes) {
    if (!record || record.stamp === noStamp) continue;
    const stats = unlessMissing(() => bulkLstat(path));
    record.stamp = stats && stats.mtimeMs < stagedUntil ? settledStampOf(stats) : noStamp;
    if (!stats) continue;
    // Two paths that are one file, through a link above it: the later rename has replaced the earlier one's bytes.
    const twin = byInode.get(stats.ino);
    if (twin) twin.stamp = noStamp;
    byInode.set(stats.ino, record);
  }
}
