import { StowlineError } from '../support/error';
import type { HistoryEntry, RunSummary } from './history';

/** Only these count towards `keepHistory`, and only to these does a rollback return unasked. */
export function isDeployment({ outcome, command }: RunSummary): boolean {
  return outcome === 'passed' && command !== 'revert' && command !== 'restore';
}

/** It mended drift or settled a conflict, and left the release as it was. */
export function isRepair({ command, restores }: Pick<RunSummary, 'command' | 'restores'>): boolean {
  return command === 'deploy' && restores !== undefined;
}

/** The runs that made the target what it is, oldest first. */
export function chainOf(history: readonly HistoryEntry[]): HistoryEntry[] {
  return history.filter(({ isVoid }) => !isVoid);
}

/** The id of the run whose deployment is installed now, seen through repairs and rollbacks. 0 when there is none. */
export function standingRun(history: readonly HistoryEntry[]): number {
  const chain = chainOf(history);
  return chain.reduceRight((id, entry) => (entry.id === id ? (entry.restores ?? id) : id), chain.at(-1)?.id ?? 0);
}

/** The last run under which the release of `id` stood without a break: its repairs belong to it. */
export function withRepairs(history: readonly HistoryEntry[], id: number): number {
  return chainOf(history).reduce((last, entry) => (isRepair(entry) && entry.found === last ? entry.id : last), id);
}

/** The runs after `target`, oldest first. Undoing them with one missing would give a tree that never was. */
export function runsAfter(history: readonly HistoryEntry[], target: number): HistoryEntry[] {
  const later = chainOf(history).filter(({ id }) => id > target);
  const broken = later.find(({ found }, position) =>
    position === 0 ? found !== target : found > target && !later.some(({ id }) => id === found),
  );
  if (!broken) return later;
  throw new StowlineError({
    code: 'STATE_DAMAGED',
    message: `The history lacks run ${Math.max(broken.found, target)}, so it cannot lead back to ${target}.`,
    hint: 'Put its folder back, or deploy the earlier version instead. Nothing has been changed.',
  });
}
