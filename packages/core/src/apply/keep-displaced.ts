import { existsSync, mkdirSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { historyDirectory } from '../state/history';
import { errorCode } from '../support/error';
import { copyTree, namesIn, removeTree } from '../support/files';
import { closeDirectories } from './directory-modes';
import { flushNames, flushTrees } from './flush';
import type { CommitStep, Journal, RunFiles } from './journal';

function keptName(areaNumber: number): string {
  return `files-${areaNumber}`;
}

/** Each displaced path, and where it will be within the history entry. */
export function slotsOf(steps: readonly CommitStep[], areas: readonly string[]): [string, string][] {
  const numbers = new Map(areas.map((area, number) => [join(area, 'old'), number]));
  return steps.flatMap((step): [string, string][] =>
    'slot' in step
      ? [[step.path, `${keptName(numbers.get(dirname(step.slot)) as number)}/${basename(step.slot)}`]]
      : [],
  );
}

function canRenameBetween(area: string, destination: string): boolean {
  const probe = join(area, 'probe');
  mkdirSync(probe, 0o700);
  try {
    renameSync(probe, destination);
  } catch (error) {
    if (errorCode(error) === 'EXDEV') return false;
    throw error;
  }
  rmdirSync(destination);
  return true;
}

/** Where the state is on another file system, what was displaced is copied there while the run can still be undone. */
export async function copyDisplaced(files: RunFiles, areas: readonly string[], flush: boolean): Promise<void> {
  const copies = areas.flatMap((area, number) => {
    const kept = join(files.entry, keptName(number));
    if (namesIn(join(area, 'old')).length === 0 || canRenameBetween(area, kept)) return [];
    copyTree(join(area, 'old'), kept);
    return [kept];
  });
  if (flush) await flushTrees(copies);
}

/** Tidies up after a run that has happened: what it displaced becomes its history entry. Safe to repeat. */
export async function finishRun(files: RunFiles, journal: Journal, flush: boolean): Promise<void> {
  const history = historyDirectory(files.location.stateDirectory);
  if (existsSync(files.entry)) {
    journal.areas.forEach((area, number) => {
      const kept = join(files.entry, keptName(number));
      if (!existsSync(kept) && namesIn(join(area, 'old')).length > 0) renameSync(join(area, 'old'), kept);
    });
    renameSync(files.entry, join(history, String(journal.id)));
    if (flush) await flushNames([join(history, String(journal.id)), history]);
  }
  for (const area of journal.areas) removeTree(area);
  closeDirectories(journal.directories, 'after');
  rmSync(files.journal);
  removeTree(files.directory);
}
