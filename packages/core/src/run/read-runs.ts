import type { HistoryReport, RunEntry } from '../api/results';
import { type HistoryEntry, readHistory } from '../state/history';
import { isDeployment } from '../state/history-chain';
import { reportUnfinishedRun } from './open-state';
import type { Session } from './session';

export function readRuns(session: Session): HistoryEntry[] {
  reportUnfinishedRun(session);
  return readHistory(session.site.stateDirectory);
}

export function runEntryOf({ directory, bases, found, tookOver, leftBehind, ...entry }: HistoryEntry): RunEntry {
  return entry;
}

/** A revert has no line of its own: the run that it undid tells of it. */
export function historyReportOf(history: readonly HistoryEntry[]): HistoryReport {
  const runs = history.filter(({ command }) => command !== 'revert' && command !== 'restore');
  return { deployments: runs.filter(isDeployment).map(runEntryOf), runs: runs.map(runEntryOf) };
}
