import { existsSync, mkdirSync, rmdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { historyDirectory } from '../state/history';
import { errorCode, errorMessage } from '../support/error';
import { copyTree, namesIn, removeTree } from '../support/files';
import { rename } from '../support/rename';
import type { Reporter } from '../support/reporter';
import { copyLikeness, pairsIn } from './copy-likeness';
import { keepDetached } from './detach';
import { closeDirectories } from './directory-modes';
import { flushNames, flushTrees } from './flush';
import type { Journal, RunFiles } from './journal';
import type { Layout } from './lay-out';

function keptName(areaNumber: number): string {
  return `files-${areaNumber}`;
}

/** Each displaced path, and where it will be within the history entry. */
export function slotsOf({ steps, areas, switches }: Layout): [string, string][] {
  const numbers = new Map(areas.map((area, number) => [join(area, 'old'), number]));
  return [...steps, ...(switches?.slots ?? [])].flatMap((step): [string, string][] => {
    if (!('slot' in step)) return [];
    const number = numbers.get(dirname(step.slot));
    return number === undefined ? [] : [[step.path, `${keptName(number)}/${basename(step.slot)}`]];
  });
}

function canRenameBetween(area: string, destination: string): boolean {
  const probe = join(area, 'probe');
  mkdirSync(probe, 0o700);
  try {
    rename(probe, destination);
  } catch (error) {
    if (errorCode(error) === 'EXDEV') return false;
    throw error;
  }
  rmdirSync(destination);
  return true;
}

/** Where the state is on another file system, what was displaced is copied there while the run can still be undone. */
export async function copyDisplaced(files: RunFiles, areas: readonly string[], flush: boolean): Promise<void> {
  const copies: string[] = [];
  for (const [number, area] of areas.entries()) {
    const kept = join(files.entry, keptName(number));
    if (namesIn(join(area, 'old')).length === 0 || canRenameBetween(area, kept)) continue;
    copyTree(join(area, 'old'), kept);
    await copyLikeness([...pairsIn(join(area, 'old'), kept)]);
    copies.push(kept);
  }
  if (flush) await flushTrees(copies);
}

function moveInto(kept: string, displaced: string): void {
  try {
    rename(displaced, kept);
  } catch (error) {
    // The installation has been moved between the crash and its recovery.
    if (errorCode(error) !== 'EXDEV') throw error;
    removeTree(`${kept}.part`);
    copyTree(displaced, `${kept}.part`);
    rename(`${kept}.part`, kept);
  }
}

/** False if one stays, as on NFS while a process has an old file open. That must not block every later run. */
export function removeAreas({ areas }: Journal, reporter: Reporter): boolean {
  const stuck = areas.filter((area) => {
    try {
      removeTree(area);
      return false;
    } catch (error) {
      reporter.warn(`${area} is no longer needed, but cannot be removed yet: ${errorMessage(error)}`);
      return true;
    }
  });
  return stuck.length === 0;
}

/** Tidies up after a run that has happened: what it displaced becomes its history entry. Safe to repeat. */
export async function finishRun(files: RunFiles, journal: Journal, flush: boolean, reporter: Reporter): Promise<void> {
  const { stateDirectory } = files.location;
  const history = historyDirectory(stateDirectory);
  if (flush) await flushNames([stateDirectory, files.directory]);
  if (existsSync(files.entry)) {
    files.refuseMissingArea(journal);
    for (const [number, area] of journal.areas.entries()) {
      const kept = join(files.entry, keptName(number));
      const displaced = join(area, 'old');
      if (existsSync(kept) || namesIn(displaced).length === 0) continue;
      if (!(await keepDetached(displaced, kept, flush, reporter))) moveInto(kept, displaced);
    }
    mkdirSync(history, { recursive: true, mode: 0o700 });
    rename(files.entry, join(history, String(journal.id)));
    if (flush) await flushNames([join(history, String(journal.id)), history]);
  }
  const isTidy = removeAreas(journal, reporter);
  closeDirectories(journal, 'after');
  if (flush)
    await flushNames(journal.directories.flatMap(({ path, after }) => (after && existsSync(path) ? path : [])));
  closeRun(files, journal, isTidy);
}

/** The journal of a run whose staging folder stays is kept, so that a later run can remove that. */
export function closeRun(files: RunFiles, journal: Journal, isTidy: boolean): void {
  if (isTidy) rmSync(files.journal, { force: true });
  else rename(files.journal, files.leftover(journal));
  removeTree(files.directory);
}
