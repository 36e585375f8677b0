import { unlink } from 'node:fs';
import { join } from 'node:path';
import { childrenOf, lstatIfPresent, namesIn, removeTree } from '../support/files';
import { childOf, isWindows } from '../support/paths';
import { historyDirectory, prunedSuffix } from './history';

/** Enough to keep Node's four file threads busy. */
const unlinksAtOnce = 32;

function* filesBeneath(directory: string): Generator<string> {
  for (const child of childrenOf(directory)) {
    const path = childOf(directory, child.name);
    if (child.isDirectory()) yield* filesBeneath(path);
    else yield path;
  }
}

/** Deleting mostly waits for the disk or the file server, so several files go at once. Those that fail stay. */
async function unlinkAll(files: Iterator<string>): Promise<void> {
  const inTurn = (done: () => void): void => {
    const next = files.next();
    if (next.done) done();
    else unlink(next.value, () => inTurn(done));
  };
  await Promise.all(Array.from({ length: unlinksAtOnce }, () => new Promise<void>(inTurn)));
}

/** Deletes the entries that have been taken out of the history. */
export async function sweepHistory(stateDirectory: string): Promise<void> {
  const history = historyDirectory(stateDirectory);
  for (const name of namesIn(history).filter((name) => name.endsWith(prunedSuffix))) {
    const entry = join(history, name);
    try {
      if (lstatIfPresent(entry)?.isDirectory()) await unlinkAll(filesBeneath(entry));
      removeTree(entry);
    } catch (error) {
      // Windows deletes no file that is in use. The next sweep tries again.
      if (!isWindows) throw error;
    }
  }
}
