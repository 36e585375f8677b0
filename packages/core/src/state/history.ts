import { existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { ModuleId } from '../api/modules';
import { StowlineError } from '../support/error';
import { namesIn, removeTree } from '../support/files';
import { encodeState, readStateValue, type StateFormat } from './state-file';

/** One run that changed something. */
export interface RunSummary {
  readonly id: number;
  /** ISO 8601. */
  readonly time: string;
  readonly user: string;
  readonly host: string;
  /** `revert` is the rollback that follows a failed check. */
  readonly command: 'deploy' | 'undeploy' | 'rollback' | 'revert' | 'restore';
  /** The tasks of a partial run. */
  readonly tasks?: readonly string[];
  /** The run whose deployment this one returned to, or, as a repair or a restore does, left standing. */
  readonly restores?: number;
  readonly assembly?: ModuleId;
  /** The modules whose revision changed. */
  readonly modules: readonly { readonly module: string; readonly from?: string; readonly to?: string }[];
  readonly counts: Readonly<Record<'create' | 'update' | 'remove', number>>;
  /** How many local edits and unknown files it displaced. */
  readonly saved: number;
  /** The merge bases that going back needs. */
  readonly bases: readonly string[];
}

export interface HistoryEntry extends RunSummary {
  readonly directory: string;
  /** False while the steps after its files have not all passed. */
  readonly confirmed: boolean;
}

export const summaryName = 'summary.jsonl';
export const unconfirmedName = 'unconfirmed';
const prunedSuffix = '.pruned';
/** A scheduled deploy that keeps mending one file must neither use up the way back nor fill the disk. */
const mostRepairsKept = 100;

export function historyFormat(name: string): StateFormat {
  return {
    name: `history-${name}`,
    version: 1,
    whenDamaged:
      'Move its folder and the older ones out of the history. The installation is not affected, but cannot be rolled back past that run.',
  };
}

export function encodeSummary(summary: RunSummary): Iterable<Uint8Array> {
  return encodeState(historyFormat('summary'), [summary]);
}

export function historyDirectory(stateDirectory: string): string {
  return join(stateDirectory, 'history');
}

function idsIn(stateDirectory: string): string[] {
  return namesIn(historyDirectory(stateDirectory)).filter((name) => /^\d+$/.test(name));
}

/** The last run, if its steps have not all passed. */
export function unconfirmedRun(stateDirectory: string): number | undefined {
  const last = Math.max(0, ...idsIn(stateDirectory).map(Number));
  return existsSync(join(historyDirectory(stateDirectory), String(last), unconfirmedName)) ? last : undefined;
}

/** Oldest first. */
export function readHistory(stateDirectory: string): HistoryEntry[] {
  return idsIn(stateDirectory)
    .map((id): HistoryEntry => {
      const directory = join(historyDirectory(stateDirectory), id);
      const format = historyFormat('summary');
      const summary = readStateValue<RunSummary>(join(directory, summaryName), format);
      if (summary) return { ...summary, directory, confirmed: !existsSync(join(directory, unconfirmedName)) };
      throw new StowlineError({
        code: 'STATE_DAMAGED',
        message: `${directory} has no ${summaryName}.`,
        hint: format.whenDamaged,
      });
    })
    .sort((a, b) => a.id - b.id);
}

/** Only these count, and can be returned to. Other entries stay so that the chain of changes has no gap. */
export function isDeployment({ confirmed, command }: HistoryEntry): boolean {
  return confirmed && command !== 'revert' && command !== 'restore';
}

export function isRepair({ command, restores }: RunSummary): boolean {
  return command === 'deploy' && restores !== undefined;
}

export function confirm(stateDirectory: string, id: number): void {
  rmSync(join(historyDirectory(stateDirectory), String(id), unconfirmedName), { force: true });
}

/** The id of the run whose deployment is installed now, seen through rollbacks. 0 when there is none. */
export function standingRun(history: readonly HistoryEntry[]): number {
  return history.reduceRight((id, entry) => (entry.id === id ? (entry.restores ?? id) : id), history.at(-1)?.id ?? 0);
}

/** The runs after `target`, oldest first. Undoing them with one missing would give a tree that never was. */
export function runsAfter(history: readonly HistoryEntry[], target: number): HistoryEntry[] {
  const later = history.filter(({ id }) => id > target);
  const gap = later.findIndex(({ id }, position) => id !== target + 1 + position);
  if (gap < 0) return later;
  throw new StowlineError({
    code: 'STATE_DAMAGED',
    message: `The history lacks run ${target + 1 + gap}, so it cannot lead back to ${target}.`,
    hint: 'Put its folder back, or deploy the earlier version instead. Nothing has been changed.',
  });
}

/** Keeps the last `keep` deployments, repairs apart, and all that came after the first of them. Returns what is left. */
export function pruneHistory(stateDirectory: string, keep: number): HistoryEntry[] {
  const history = readHistory(stateDirectory);
  const deployments = history.filter(isDeployment);
  const oldestKept = Math.max(
    deployments.filter((entry) => !isRepair(entry)).at(-keep)?.id ?? 0,
    deployments.at(-keep - mostRepairsKept)?.id ?? 0,
  );
  // Oldest first and each in one rename, so that a crash leaves neither a gap nor half of an entry.
  for (const { id, directory } of history) if (id < oldestKept) renameSync(directory, directory + prunedSuffix);
  const directory = historyDirectory(stateDirectory);
  for (const name of namesIn(directory)) if (name.endsWith(prunedSuffix)) removeTree(join(directory, name));
  return history.filter(({ id }) => id >= oldestKept);
}
