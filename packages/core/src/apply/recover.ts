import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { InterruptedRun } from '../api/results';
import { lastEntries } from '../state/history';
import type { StateLocation } from '../state/index-file';
import { namesIn, removeTree } from '../support/files';
import type { Reporter } from '../support/reporter';
import { leftoverPrefix, RunFiles } from './journal';
import { finishRun, removeAreas } from './keep-displaced';
import { undoRun } from './undo';

export function findInterruptedRun(location: StateLocation): InterruptedRun | undefined {
  const files = new RunFiles(location);
  const journal = files.readJournal();
  return (
    journal && { command: journal.command, time: journal.time, outcome: files.hasHappened ? 'finished' : 'undone' }
  );
}

/** Finishes a run whose index is in place, and undoes any other. The caller holds the lock. */
export async function recover(
  location: StateLocation,
  flush: boolean,
  reporter: Reporter,
): Promise<InterruptedRun | undefined> {
  const files = new RunFiles(location);
  const run = findInterruptedRun(location);
  const journal = files.readJournal();
  const { stateDirectory } = location;
  for (const directory of [stateDirectory, join(stateDirectory, 'bases'), ...lastEntries(stateDirectory)]) {
    for (const name of namesIn(directory)) {
      const file = join(directory, name);
      const leftover = name.startsWith(leftoverPrefix) && files.readJournal(file);
      if (leftover ? removeAreas(leftover, reporter) : /\.\d+\.tmp$/.test(name)) rmSync(file);
    }
  }
  if (!run || !journal) {
    files.refuseLostJournal();
    removeTree(files.directory);
    return undefined;
  }
  if (run.outcome === 'undone')
    return { ...run, rescued: await undoRun(files, journal, files.readCommit(), flush, reporter) };
  await finishRun(files, journal, flush, reporter);
  return run;
}
