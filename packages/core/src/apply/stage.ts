import { chmodSync, lstatSync, mkdirSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { contentOf, sameEntry } from '../state/records';
import { bulkLstat } from '../support/bulk-lstat';
import { StowlineError } from '../support/error';
import { statIfPresent } from '../support/files';
import { setGroupId } from '../support/modes';
import { isWindows, parentOf } from '../support/paths';
import { hasCoarseClock, noStamp, stampOf } from '../support/stamp';
import type { Desired } from '../tasks/desired-tree';
import { type ContentSource, sizeOf } from '../workers/content-source';
import { type BulkContext, mostFilesWithoutWorkers, transferAll } from '../workers/transfer-all';
import type { EarlyFlush } from './early-flush';
import { type Staged, stagedPathOf } from './lay-out';

/** Open to its owner for now: a read-only directory gets its mode when the run is over. */
function makeDirectory(path: string, mode: number): void {
  const wanted = mode | 0o700;
  mkdirSync(path, wanted);
  const made = (bulkLstat(path)?.mode ?? 0) & 0o7777;
  if ((made | setGroupId) !== (wanted | setGroupId) || wanted & ~made) chmodSync(path, wanted | (made & setGroupId));
}

/** Windows must be told, and could not see it from the staging folder. */
function linkKindOf({ path }: Staged, target: string, all: readonly Staged[]): 'dir' | 'file' {
  const end = resolve(parentOf(path), target);
  const staged = all.find((other) => other.path === end)?.change.after;
  return (staged ? staged.type === 'directory' : statIfPresent(end)?.isDirectory()) ? 'dir' : 'file';
}

function makeLink(item: Staged, target: string, all: readonly Staged[]): void {
  const { change, step } = item;
  const staged = stagedPathOf(item);
  symlinkSync(target, staged, isWindows ? linkKindOf(item, target, all) : undefined);
  if (step) step.content = target;
  const stats = lstatSync(staged);
  if (change.record?.content === target) change.record.stamp = hasCoarseClock(stats) ? noStamp : stampOf(stats);
}

function complete({ path, step, change: { after, record } }: Staged, hash: string, stamp: number): void {
  const written = after as Desired;
  if (written.content !== undefined && written.content !== hash) {
    const { source } = written;
    const from = source && ('file' in source ? source.file : 'archive' in source && source.archive.file);
    throw new StowlineError({
      code: 'SOURCE_CHANGED',
      message: `The bytes for ${path}, read from ${from}, are not those that were planned.`,
      hint: 'Run the command again. If that file is in the history, it is damaged: deploy the earlier version instead.',
    });
  }
  written.content = hash;
  // Frees the archive's entry as the hash arrives, which keeps a large install's memory level.
  written.source = undefined;
  if (step) step.content = hash;
  if (!record) return;
  record.content ??= hash;
  if (sameEntry(written, record)) record.stamp = stamp;
}

/** One thread writes a file from start to end, so a large one that came last would keep all others waiting. */
const largeFileBytes = 16 * 2 ** 20;

function sizeOfStaged({ change: { after } }: Staged): number {
  return after?.source ? sizeOf(after.source) : 0;
}

/** Builds and verifies everything new in the staging areas, and completes the records with hashes and stamps. */
export async function stage(all: readonly Staged[], context: BulkContext, early?: EarlyFlush): Promise<void> {
  const isFile = ({ change }: Staged): boolean => change.after?.type === 'file';
  const isLarge = (item: Staged): boolean => isFile(item) && sizeOfStaged(item) > largeFileBytes;
  const large = all.filter(isLarge).sort((a, b) => sizeOfStaged(b) - sizeOfStaged(a));
  const small = all.filter((item) => isFile(item) && !isLarge(item));
  const files = large.length > 0 ? large.concat(small) : small;
  if (files.length > mostFilesWithoutWorkers || large.length > 1) context.pool.warmUp();
  // Directories and links are made just ahead of the files, while the workers are busy with earlier ones.
  let next = 0;
  const passed = new Set<Staged>();
  const makeUpTo = (file: Staged | undefined): void => {
    if (file && passed.delete(file)) return;
    for (let item = all[next++]; item && item !== file; item = all[next++]) {
      const written = item.change.after as Desired;
      if (written.type === 'file') passed.add(item);
      else if (written.type === 'directory') makeDirectory(stagedPathOf(item), written.mode);
      else makeLink(item, contentOf(written), all);
    }
  };
  await transferAll(
    {
      label: 'Writing',
      items: files,
      transferOf(item) {
        makeUpTo(item);
        const { source, mode } = item.change.after as Desired;
        return { source: source as ContentSource, to: stagedPathOf(item), mode };
      },
      done(item, hash, stamp): void {
        early?.noteFile(sizeOfStaged(item));
        complete(item, hash, stamp);
      },
    },
    context,
  );
  makeUpTo(undefined);
}
