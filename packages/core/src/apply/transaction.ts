import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { sameMeaning } from '../plan/draft';
import type { PathChange, Plan } from '../plan/plan';
import { type DisplacedPath, displacedName, encodeDisplaced } from '../state/displaced';
import { encodeSummary, type RunSummary, summaryName } from '../state/history';
import { encodeIndex, indexFile, type StateLocation } from '../state/index-file';
import { type Entry, type Index, type IndexHeader, targetsOf } from '../state/records';
import { anchorOf } from '../state/relocate';
import { StowlineError } from '../support/error';
import { statIfPresent, writePrivate } from '../support/files';
import { stopIfInterrupted } from '../support/interruption';
import { LinkGuard } from '../support/link-guard';
import { ownerOf } from '../support/owners';
import { parentOf } from '../support/paths';
import { pause } from '../support/pause';
import { problemsOf } from '../support/problems-of';
import { rename } from '../support/rename';
import { clockTickMs } from '../support/stamp';
import type { Stopwatch } from '../support/stopwatch';
import type { BulkContext } from '../workers/transfer-all';
import { pathsToFlush, performSteps, refuseIfChanged, restamp } from './commit';
import { openDirectories } from './directory-modes';
import { dress, readModels } from './dress';
import { EarlyFlush } from './early-flush';
import { flushNames, flushTrees } from './flush';
import { type Commit, type Journal, RunFiles } from './journal';
import { copyDisplaced, finishRun, slotsOf } from './keep-displaced';
import { type Layout, layOut } from './lay-out';
import type { TreeBuilder } from './next-tree';
import { removeOldTrees } from './old-trees';
import { Rescue } from './rescue';
import { stage } from './stage';
import { undoRun } from './undo';

export interface Transaction extends BulkContext {
  readonly location: StateLocation;
  readonly index: Index;
  readonly plan: Plan;
  /** Asked for once the files are in place. */
  headerAfter(): IndexHeader;
  readonly summary: RunSummary;
  /** For the summary. Asked for once staging has found the hashes. */
  restores(): number | undefined;
  readonly flush: boolean;
  readonly stopwatch: Stopwatch;
}

/** For a file that stays as it is, but for its mode or owner: what its release ships. */
function shippedAt({ left }: Plan, path: string): string | undefined {
  const desired = left.get(path)?.desired;
  return (desired?.indexAs ?? desired)?.content;
}

function* displacedPaths({ plan, index }: Transaction): Generator<DisplacedPath> {
  let recordsOfChanges = 0;
  for (const { path, action, before, saves = false, isBackup } of plan.changes) {
    if (plan.records.has(path)) recordsOfChanges++;
    if (isBackup || before?.type === 'other') continue;
    // A directory may come back when the history has only the files that were in it.
    const stats = before?.type === 'directory' ? statIfPresent(path) : undefined;
    const was = (stats ? { ...before, owner: ownerOf(stats) } : before) as Entry | undefined;
    yield { path, action, record: index.records.get(path), was, saved: saves, shipped: shippedAt(plan, path) };
  }
  if (recordsOfChanges === plan.records.size && plan.left.size === 0) return;
  const changed = new Set(plan.changes.map(({ path }) => path));
  for (const [path, next] of plan.records) {
    const record = index.records.get(path);
    if (changed.has(path) || plan.left.has(path) || (sameMeaning(record, next) && record?.task === next?.task))
      continue;
    yield { path, action: undefined, record, was: undefined, saved: false };
  }
  for (const [path, { actual, desired }] of plan.left) {
    const record = index.records.get(path);
    const isSameRelease = sameMeaning(record, desired) && !plan.records.has(path);
    if (isSameRelease || changed.has(path) || actual.type === 'other') continue;
    yield {
      path,
      action: undefined,
      record,
      was: actual as Entry,
      saved: false,
      shipped: shippedAt(plan, path),
    };
  }
}

/** Flushed together with the staged files. */
function writeEntry(transaction: Transaction, files: RunFiles, journal: Journal, layout: Layout): void {
  const head = { anchor: journal.anchor, header: transaction.index.header, slots: slotsOf(layout) };
  const summary = { ...transaction.summary, restores: transaction.restores() };
  writePrivate(join(files.entry, summaryName), encodeSummary(summary), false);
  writePrivate(join(files.entry, displacedName), encodeDisplaced(head, displacedPaths(transaction)), false);
}

function waitForNextTick(since: number): void {
  const remaining = since + clockTickMs + 2 - Date.now();
  if (remaining > 0) pause(remaining);
}

async function buildersOf({ switches }: Layout, { reporter }: Transaction): Promise<TreeBuilder[]> {
  if (!switches) return [];
  const { TreeBuilder } = await import('./next-tree');
  return switches.trees.map((tree) => new TreeBuilder(tree, reporter));
}

/** Builds all that is new in the staging areas. */
async function build(
  transaction: Transaction,
  journal: Journal,
  layout: Layout,
  builders: TreeBuilder[],
  early: EarlyFlush | undefined,
): Promise<void> {
  const guard = new LinkGuard(journal.targets);
  for (const area of layout.areas) guard.enter(parentOf(area));
  openDirectories(journal, guard);
  for (const directory of layout.areas.flatMap((area) => [area, join(area, 'new'), join(area, 'old')]))
    mkdirSync(directory, 0o700);
  const models = readModels(layout);
  // Staging may fail before it is asked for.
  models.catch(() => {});
  for (const builder of builders) await builder.begin();
  await stage(layout.staged, transaction, early);
  for (const { staged, target } of layout.switches?.links ?? []) symlinkSync(target, staged);
  await dress(layout, await models, guard, transaction.reporter);
  for (const builder of builders) await builder.complete(guard);
}

/** Everything up to the first change of a live path. */
async function prepare(
  transaction: Transaction,
  files: RunFiles,
  journal: Journal,
  layout: Layout,
  builders: TreeBuilder[],
): Promise<Commit> {
  const { flush, stopwatch, signal } = transaction;
  const early = flush ? new EarlyFlush(layout.areas) : undefined;
  await build(transaction, journal, layout, builders, early).finally(() => early?.end());
  const lastWrite = Date.now();
  writeEntry(transaction, files, journal, layout);
  stopwatch.lap('stage');
  if (flush) await Promise.all([flushTrees([...layout.areas, files.directory], signal), early?.finished()]);
  stopwatch.lap('flush');
  // A file that can be edited in the tick in which it was written could change without its stamp changing.
  if (layout.staged.length > 0) waitForNextTick(lastWrite);
  await stopIfInterrupted(signal);
  const guard = new LinkGuard(journal.targets);
  for (const { path } of layout.steps) guard.enter(parentOf(path));
  refuseIfChanged(layout.direct);
  refuseIfChanged(layout.switches?.checked ?? []);
  return { stagedUntil: lastWrite + 1, steps: layout.steps };
}

async function commitAll(
  transaction: Transaction,
  files: RunFiles,
  journal: Journal,
  layout: Layout,
  commit: Commit,
  builders: TreeBuilder[],
): Promise<void> {
  const { index, plan, flush, location, reporter, stopwatch } = transaction;
  for (const path of await performSteps(commit.steps, journal.targets))
    reporter.warn(
      `${path} was missing for a moment: only Linux with 'perl' or 'python3' can exchange a directory and a link.`,
    );
  for (const builder of builders) await builder.afterSwitch();
  // Ahead of the index, as taking a name from a file moves the ctime that its stamp holds.
  for (const one of layout.switches?.retirements ?? []) removeOldTrees(one, new Rescue(files, journal), reporter);
  const lastStep = Date.now();
  if (flush) await flushNames(pathsToFlush(commit.steps, layout.areas));
  await copyDisplaced(files, layout.areas, flush);
  const renamed = layout.direct.filter(({ after }: PathChange) => after && after.type !== 'directory');
  if (builders.length > 0) waitForNextTick(lastStep);
  for (const builder of builders) builder.restamp(index, plan.records);
  stopwatch.lap('commit');
  // The tick passes while the lines that stay are copied.
  const completeUpdates = (): void => {
    if (renamed.length > 0) waitForNextTick(lastStep);
    restamp(renamed, commit.stagedUntil);
  };
  writePrivate(files.index, encodeIndex(transaction.headerAfter(), index, plan.records, completeUpdates), flush);
  rename(files.index, indexFile(location));
}

function withOutcome(error: unknown, outcome: string): StowlineError {
  const [first, ...others] = problemsOf(error);
  const problem = first as NonNullable<typeof first>;
  return new StowlineError(
    { ...problem, hint: problem.hint.includes('Nothing has been') ? problem.hint : `${problem.hint} ${outcome}` },
    { cause: error, others },
  );
}

/** The only code that changes the target: all of the plan or, after a failure or a crash, none of it. */
export async function applyPlan(transaction: Transaction): Promise<void> {
  const { location, plan, summary, flush, reporter, stopwatch } = transaction;
  const header = transaction.headerAfter();
  const earlier = transaction.index.header;
  const targets = targetsOf(header, earlier);
  // What a failed release displaced may still be in use when it is put back.
  const layout = layOut(plan, targets, summary.command === 'revert');
  const files = new RunFiles(location);
  const { command, time, id } = summary;
  const journal: Journal = {
    anchor: anchorOf(header),
    command,
    time,
    id,
    targets,
    areas: layout.areas,
    directories: layout.directories,
  };
  let commit: Commit | undefined;
  try {
    mkdirSync(files.entry, { recursive: true, mode: 0o700 });
    writePrivate(files.index, [], false);
    files.writeJournal(journal, flush);
    const builders = await buildersOf(layout, transaction);
    const prepared = await prepare(transaction, files, journal, layout, builders);
    files.writeCommit(prepared, flush);
    commit = prepared;
    await commitAll(transaction, files, journal, layout, commit, builders);
  } catch (error) {
    try {
      const rescued = await undoRun(files, journal, commit, flush, reporter);
      if (rescued) reporter.warn(`What others wrote during the run is kept in ${rescued}.`);
    } catch (undoError) {
      throw withOutcome(
        error,
        `Undoing the run failed too (${problemsOf(undoError)[0]?.message}); the next one tries again.`,
      );
    }
    throw withOutcome(error, commit ? 'The run was undone.' : 'Nothing has been changed.');
  }
  try {
    await finishRun(files, journal, flush, reporter);
  } catch (error) {
    throw withOutcome(error, 'The new files are in place, and the next run finishes tidying up.');
  }
  stopwatch.lap('index');
}
