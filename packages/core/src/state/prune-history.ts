import { adoptionIn } from './adoption';
import { foldInto, keepOnlySaved, removeKeptFiles } from './fold-entries';
import { type HistoryEntry, readHistory, removeEntries, rewriteEntry } from './history';
import { chainOf, isDeployment, isRepair } from './history-chain';
import type { StateLocation } from './index-file';

/** A scheduled deploy that keeps mending one file must neither use up the way back nor fill the disk. */
const mostRepairsKept = 100;
/** Of the failed runs whose files stayed in place. Each holds a release. */
const mostFailedReleasesKept = 2;
/** Of those that left no trace in the target. Each is one small file. */
const mostFailuresListed = 10;

function isMinor(entry: HistoryEntry): boolean {
  return isRepair(entry) || entry.command === 'restore';
}

function isSameFailure(a: HistoryEntry, b: HistoryEntry): boolean {
  const keyOf = ({ command, tasks, found, assembly, modules, environment, error }: HistoryEntry): string =>
    JSON.stringify([command, tasks, found, assembly, modules, environment, error?.code, error?.step]);
  return keyOf(a) === keyOf(b);
}

/** Strips the runs that left no trace down to their records, and returns those that may go. */
function tidyVoidRuns(location: StateLocation, history: HistoryEntry[], keep: number, flush: boolean): HistoryEntry[] {
  const reverts = history.filter(({ command, isVoid }) => isVoid && command === 'revert');
  const failures = history.filter(({ command, isVoid }) => isVoid && command !== 'revert');
  const repeated: HistoryEntry[] = [];
  let previous: HistoryEntry | undefined;
  for (const stored of failures) {
    let entry = stored;
    // What it saved is back in its place.
    if (reverts.some(({ found }) => found === entry.id)) entry = { ...entry, saved: 0, bases: [] };
    if (previous && isSameFailure(previous, entry)) {
      repeated.push(previous);
      entry = { ...entry, attempts: (previous.attempts ?? 1) + (entry.attempts ?? 1) };
    }
    if (entry !== stored) rewriteEntry(entry, flush);
    removeKeptFiles(entry.directory);
    previous = entry;
  }
  const saving = reverts.filter(({ saved }) => saved > 0).slice(-keep);
  for (const entry of saving) keepOnlySaved(entry, location.installationDirectory, flush);
  const listed = failures.filter(({ id }) => !repeated.some((other) => other.id === id)).slice(-mostFailuresListed);
  return history.filter((entry) => entry.isVoid && !saving.includes(entry) && !listed.includes(entry));
}

/** Joins the older ones of a row of failures or repairs, so that the release before them stays within reach. */
function foldRows(location: StateLocation, chain: readonly HistoryEntry[], keep: number, flush: boolean): void {
  const failed = chain.filter(({ outcome }) => outcome !== 'passed');
  const newest = new Set([
    ...failed.slice(-mostFailedReleasesKept),
    ...failed.filter(({ saved }) => saved > 0).slice(-keep),
    ...chain.filter((entry) => entry.outcome === 'passed' && isMinor(entry)).slice(-mostRepairsKept),
  ]);
  let earlier: HistoryEntry | undefined;
  for (const entry of chain) {
    const last = earlier;
    earlier = entry;
    if (!last || newest.has(entry)) continue;
    const isRow = (failed.includes(entry) && last.outcome !== 'passed') || (isMinor(last) && isMinor(entry));
    if (!isRow || entry.found > last.id || chain.some((other) => other !== entry && other.restores === last.id))
      continue;
    earlier = foldInto(last, entry, location.installationDirectory, flush);
    removeEntries([last]);
  }
}

/** Joins the `old` runs since the adoption into one, which holds what they displaced of that folder. Returns the rest. */
function keepWayToAdoption(
  location: StateLocation,
  old: readonly HistoryEntry[],
  adoption: HistoryEntry | undefined,
  flush: boolean,
): readonly HistoryEntry[] {
  if (!adoption) return old;
  const [first, ...later] = chainOf(old).filter(({ id }) => id > adoption.id);
  later.reduce((earlier, entry) => {
    const joined = { ...foldInto(earlier, entry, location.installationDirectory, flush), attempts: entry.attempts };
    rewriteEntry(joined, flush);
    removeEntries([earlier]);
    return joined;
  }, first as HistoryEntry);
  return old.filter(({ id, isVoid }) => isVoid || id < adoption.id);
}

/** Keeps the last `keep` deployments and the way back to each, in a bounded number of entries. Returns what is left. */
export function pruneHistory(location: StateLocation, keep: number, flush: boolean): HistoryEntry[] {
  const history = readHistory(location.stateDirectory);
  const oldestKept = history.filter((entry) => isDeployment(entry) && !isRepair(entry)).at(-keep)?.id ?? 0;
  const young = history.filter(({ id }) => id >= oldestKept);
  const old = keepWayToAdoption(
    location,
    history.filter(({ id }) => id < oldestKept),
    adoptionIn(history),
    flush,
  );
  removeEntries([...old, ...tidyVoidRuns(location, young, keep, flush)]);
  foldRows(location, chainOf(young), keep, flush);
  return readHistory(location.stateDirectory);
}
