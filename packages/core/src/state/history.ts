import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { RunEntry } from '../api/results';
import { StowlineError } from '../support/error';
import { namesIn, removeTree, replacePrivate, writePrivate } from '../support/files';
import { rename } from '../support/rename';
import { encodeState, readStateValue, type StateFormat } from './state-file';

/** The one record of a run: what it found, what it applied, and how it ended. */
export interface RunSummary extends RunEntry {
  /** The run whose result it started from; 0 for none. These links are the way back. */
  readonly found: number;
  /** It is a first deployment into a folder that held files, to which a rollback can return. */
  readonly tookOver?: boolean;
  /** For a rollback: the edited files under `merge` that it left in place and forgot, relative to the local directory. */
  readonly leftBehind?: readonly string[];
  /** The merge bases that going back needs. */
  readonly bases: readonly string[];
}

export interface HistoryEntry extends RunSummary {
  readonly directory: string;
}

export const summaryName = 'summary.jsonl';
/** In version 1, this file beside a summary says that the run's steps have not all passed. */
const unconfirmedName = 'unconfirmed';
export const prunedSuffix = '.pruned';

export const whenHistoryIsDamaged =
  'Move its folder and the older ones out of the history. The installation is not affected, but cannot be rolled back past that run.';

const summaryFormat: StateFormat = { name: 'history-summary', version: 2, whenDamaged: whenHistoryIsDamaged };

export function encodeSummary(summary: RunSummary): Iterable<Uint8Array> {
  return encodeState(summaryFormat, [{ ...summary, directory: undefined }]);
}

export function historyDirectory(stateDirectory: string): string {
  return join(stateDirectory, 'history');
}

function idsIn(stateDirectory: string): number[] {
  return namesIn(historyDirectory(stateDirectory))
    .filter((name) => /^\d+$/.test(name))
    .map(Number)
    .sort((a, b) => a - b);
}

/** The folders of the entries that the last run may have been writing in. */
export function lastEntries(stateDirectory: string): string[] {
  return idsIn(stateDirectory)
    .slice(-2)
    .map((id) => join(historyDirectory(stateDirectory), String(id)));
}

function fromVersion1(summary: RunSummary, directory: string, isLast: boolean): RunSummary {
  const hasPassed = !existsSync(join(directory, unconfirmedName));
  return {
    ...summary,
    found: summary.id - 1,
    outcome: hasPassed ? 'passed' : isLast ? 'unfinished' : 'failed',
    tookOver: (summary.id === 1 && summary.saved > 0) || undefined,
  };
}

function readEntry(stateDirectory: string, id: number, isLast: boolean): HistoryEntry {
  const directory = join(historyDirectory(stateDirectory), String(id));
  const summary = readStateValue<RunSummary>(join(directory, summaryName), summaryFormat);
  if (summary) return { ...(summary.outcome ? summary : fromVersion1(summary, directory, isLast)), directory };
  const message = `${directory} has no ${summaryName}.`;
  throw new StowlineError({ code: 'STATE_DAMAGED', message, hint: whenHistoryIsDamaged });
}

export function readLastRun(stateDirectory: string): HistoryEntry | undefined {
  const id = idsIn(stateDirectory).at(-1);
  return id === undefined ? undefined : readEntry(stateDirectory, id, true);
}

/** Oldest first. */
export function readHistory(stateDirectory: string): HistoryEntry[] {
  const history = idsIn(stateDirectory).map((id, position, all) =>
    readEntry(stateDirectory, id, position === all.length - 1),
  );
  // A revert says what it undid in its own record, so that one rename settles both runs.
  const reverts = history.filter(
    ({ command, isVoid, outcome }) => command === 'revert' && (isVoid || outcome === 'passed'),
  );
  return history.map((entry) => {
    const revert = entry.isVoid ? undefined : reverts.find(({ found }) => found === entry.id);
    return revert ? { ...entry, isVoid: revert.isVoid, outcome: 'reverted' } : entry;
  });
}

export function rewriteEntry(entry: HistoryEntry, flush: boolean): void {
  replacePrivate(join(entry.directory, summaryName), encodeSummary(entry), flush);
  rmSync(join(entry.directory, unconfirmedName), { force: true });
}

/** For a run that changed no file, and so has no entry from its transaction. */
export function addVoidEntry(stateDirectory: string, summary: RunSummary, flush: boolean): void {
  const directory = join(historyDirectory(stateDirectory), String(summary.id));
  // Under a name that the next pruning removes, should this be cut short.
  const draft = directory + prunedSuffix;
  mkdirSync(draft, { recursive: true, mode: 0o700 });
  writePrivate(join(draft, summaryName), encodeSummary({ ...summary, isVoid: true }), flush);
  rename(draft, directory);
}

/** Each in one rename and in the order given, so that a crash leaves no half of an entry. `sweepHistory` deletes them. */
export function removeEntries(entries: readonly HistoryEntry[]): void {
  for (const { directory } of entries) {
    removeTree(directory + prunedSuffix);
    rename(directory, directory + prunedSuffix);
  }
}
