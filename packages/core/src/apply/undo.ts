import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { StowlineError } from '../support/error';
import { copyTree, lstatIfPresent, removeTree } from '../support/files';
import { closeDirectories } from './directory-modes';
import { flushNames } from './flush';
import type { Commit, CommitStep, Journal, RunFiles } from './journal';

/** Copies what somebody else wrote at a path before undoing removes it. A crashed run may have stood for days. */
class Rescue {
  readonly directory: string;

  constructor(
    files: RunFiles,
    journal: Journal,
    private readonly since: number,
  ) {
    this.directory = join(files.location.stateDirectory, 'rescued', journal.time.replaceAll(':', '-'));
  }

  all(path: string): void {
    const copy = join(this.directory, path.replace(':', ''));
    fs.mkdirSync(dirname(copy), { recursive: true, mode: 0o700 });
    removeTree(copy);
    copyTree(path, copy);
  }

  ifNewer(path: string, stats: fs.Stats): void {
    if (stats.mtimeMs >= this.since) this.all(path);
  }

  /** Within a directory that moved whole, no ctime was moved by us, so it also finds files that were moved in. */
  newerBeneath(directory: string): void {
    for (const name of fs.readdirSync(directory)) {
      const path = join(directory, name);
      const stats = fs.lstatSync(path);
      if (stats.isDirectory()) this.newerBeneath(path);
      else if (stats.ctimeMs >= this.since) this.all(path);
    }
  }
}

/** Each case first reads from the disk whether the step happened, so it can be repeated after a second crash. */
function undoStep(step: CommitStep, rescue: Rescue): void {
  const { path } = step;
  const live = lstatIfPresent(path);
  if (step.op === 'chmod') {
    if (live?.isFile() && (live.mode & 0o7777) !== step.before) fs.chmodSync(path, step.before);
  } else if (step.op === 'place') {
    if (!live || lstatIfPresent(step.staged)) return;
    if (live.isDirectory()) rescue.newerBeneath(path);
    else rescue.ifNewer(path, live);
    fs.renameSync(path, step.staged);
  } else if (lstatIfPresent(step.slot)) {
    // The old file has its second name, but was never replaced.
    if (step.op === 'replace' && live && lstatIfPresent(step.staged)) return;
    if (live && (step.op === 'take' || live.isDirectory())) {
      rescue.all(path);
      removeTree(path);
    } else if (live) rescue.ifNewer(path, live);
    fs.renameSync(step.slot, path);
  }
}

function refuseIfAreaIsMissing({ areas }: Journal, files: RunFiles): void {
  const missing = areas.find((area) => !fs.existsSync(area));
  if (!missing) return;
  throw new StowlineError({
    code: 'RECOVERY_FAILED',
    message: `An interrupted run cannot be undone, as its staging folder ${missing} is missing.`,
    hint: `Mount that file system and run the command again. If the folder was deleted, delete ${files.directory} too and run 'deploy deploy'.`,
  });
}

/** Puts the target back as it was before the run. Returns the folder of rescued files, if there are any. */
export async function undoRun(
  files: RunFiles,
  journal: Journal,
  commit: Commit | undefined,
  flush: boolean,
): Promise<string | undefined> {
  let rescued: string | undefined;
  if (commit) {
    refuseIfAreaIsMissing(journal, files);
    const rescue = new Rescue(files, journal, commit.stagedUntil);
    for (const step of commit.steps.toReversed()) undoStep(step, rescue);
    if (flush)
      await flushNames(
        [...new Set(commit.steps.map(({ path }) => dirname(path)))].filter((path) => fs.existsSync(path)),
      );
    if (fs.existsSync(rescue.directory)) rescued = rescue.directory;
  }
  // From here on a missing staged file no longer means that it was placed.
  fs.rmSync(files.commit, { force: true });
  if (flush && commit) await flushNames([files.directory]);
  for (const area of journal.areas) removeTree(area);
  closeDirectories(journal.directories, 'before');
  fs.rmSync(files.journal, { force: true });
  removeTree(files.directory);
  return rescued;
}
