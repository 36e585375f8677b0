import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { lstatIfPresent, removeTree } from '../support/files';
import { LinkGuard } from '../support/link-guard';
import { rename, renameOver } from '../support/rename';
import type { Reporter } from '../support/reporter';
import { guardStep, pathsToFlush, respell } from './commit';
import { closeDirectories } from './directory-modes';
import { flushNames, flushTrees } from './flush';
import type { Commit, CommitStep, Journal, RunFiles } from './journal';
import { closeRun, removeAreas } from './keep-displaced';
import { Rescue } from './rescue';
import { setAccess } from './set-access';

type Step<Op> = Extract<CommitStep, { op: Op }>;

function takeBack({ path, staged, content }: Step<'place'>, rescue: Rescue, stagedUntil: number): void {
  const live = lstatIfPresent(path);
  if (!live) {
    // Somebody deleted it. Without this mark, a second recovery would take the old file that comes back for it.
    fs.writeFileSync(staged, '');
    return;
  }
  if (content === undefined && live.isDirectory()) rescue.changedSince(stagedUntil, path);
  else rescue.unless(content, path, live);
  rename(path, staged);
}

function putBack(step: Step<'take' | 'replace'>, rescue: Rescue): void {
  const { path, slot } = step;
  const live = lstatIfPresent(path);
  if (!live) fs.mkdirSync(dirname(path), { recursive: true });
  // The old file has its second name, but was never replaced.
  else if (step.op === 'replace' && lstatIfPresent(step.staged)) return;
  else if (step.op === 'replace' && !live.isDirectory()) rescue.unless(step.content, path, live);
  else {
    rescue.all(path);
    // In one step: were it deleted bit by bit, a second recovery would rescue the half that is left over the whole.
    removeTree(`${slot}.foreign`);
    rename(path, `${slot}.foreign`);
  }
  renameOver(slot, path, `${slot}.busy`);
}

/** Each case first reads from the disk whether the step happened, so it can be repeated after a second crash. */
async function undoStep(step: CommitStep, rescue: Rescue, stagedUntil: number, guard: LinkGuard): Promise<void> {
  // One that a planted link has stopped must not stop its own undoing.
  if (step.op === 'place' ? lstatIfPresent(step.staged) : 'slot' in step && !lstatIfPresent(step.slot)) return;
  if ((step.op === 'chmod' || step.op === 'chown') && guard.plantedOn(dirname(step.path))) return;
  guardStep(step, guard);
  if (step.op === 'place') takeBack(step, rescue, stagedUntil);
  else if (step.op === 'respell') {
    if (lstatIfPresent(step.via) ?? lstatIfPresent(step.path)) respell(step.path, step.via, step.from);
  } else if (step.op === 'exchange') await (await import('./exchange')).undoExchange(step);
  else if (step.op === 'chown') {
    if (lstatIfPresent(step.path)) setAccess(step.path, { owner: step.owners.before }, guard);
  } else if (step.op !== 'chmod') putBack(step, rescue);
  else if (lstatIfPresent(step.path)?.isFile())
    setAccess(step.path, { mode: step.before, owner: step.owners?.before }, guard);
}

/** Puts the target back as it was before the run. Returns the folder of rescued files, if there are any. */
export async function undoRun(
  files: RunFiles,
  journal: Journal,
  commit: Commit | undefined,
  flush: boolean,
  reporter: Reporter,
): Promise<string | undefined> {
  const rescue = new Rescue(files, journal);
  if (commit) {
    files.refuseMissingArea(journal);
    for (const step of commit.steps.toReversed())
      await undoStep(step, rescue, commit.stagedUntil, new LinkGuard(journal.targets));
    if (flush && rescue.holdsAnything) await flushTrees([rescue.directory]);
    if (flush) await flushNames(pathsToFlush(commit.steps, journal.areas).filter((path) => fs.existsSync(path)));
  }
  // From here on a missing staged file no longer means that it was placed.
  fs.rmSync(files.commit, { force: true });
  if (flush && commit) await flushNames([files.directory]);
  const guard = new LinkGuard(journal.targets);
  const areas = journal.areas.filter((area) => !guard.plantedOn(dirname(area)));
  const isTidy = removeAreas({ ...journal, areas }, reporter);
  closeDirectories(journal, 'before');
  closeRun(files, journal, isTidy);
  return rescue.holdsAnything ? rescue.directory : undefined;
}
