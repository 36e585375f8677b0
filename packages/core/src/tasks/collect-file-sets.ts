import type { Source } from '../api/sources';
import type { Declaration, FileSetSpec } from '../model/declarations';
import type { ProjectNode } from '../model/project-node';
import { fileSetTaskName } from '../model/task-names';
import { scriptError } from '../scripts/script-location';
import type { RestingSet } from '../state/resting-file';
import { errorCode, type Problem } from '../support/error';
import { isWithin } from '../support/paths';
import { problemsOf } from '../support/problems-of';
import { type Collection, collectFileSet, copiesDeployed } from './collect-file-set';
import type { Claimant } from './desired-tree';
import { fileSetKeyOf, hasLooseSources } from './file-set-key';
import { fetchSource, type Listings, type LocalSource, listFolders, type SourceContext } from './list-sources';
import type { RestingSets } from './resting-sets';

/** `undefined` for a disabled task. */
export type ClaimantOf = (declaration: Declaration, taskName: string) => Claimant | undefined;

export interface FileSetsContext extends SourceContext {
  readonly claimantOf: ClaimantOf;
  readonly resting: RestingSets | undefined;
  /** Without it no set can rest. */
  readonly rulesKey: string | undefined;
  readonly awaitsBuild: boolean;
  /** Waits for the survey of the target, and wakes the sets that it suspects. */
  readonly surveyed?: () => Promise<void>;
}

export interface FileSetsResult {
  readonly problems: Problem[];
  /** The tasks whose sources are yet to be built. */
  readonly unbuilt: ReadonlySet<string>;
  /** A warning for each file set with a source that yields nothing. */
  readonly emptySources: readonly string[];
  /** The tasks that take files or folders as they lie on this machine. */
  readonly looseTasks: ReadonlySet<string>;
}

interface EnabledSet {
  readonly spec: Declaration & FileSetSpec;
  readonly claimant: Claimant;
}

/** A set that copies what others deploy comes after them. */
function enabledSets(projects: readonly ProjectNode[], claimantOf: ClaimantOf): EnabledSet[] {
  return projects
    .flatMap((project) => project.declarations.files.all)
    .flatMap((spec) => {
      const base = claimantOf(spec, fileSetTaskName(spec.name));
      const { replaces, winsOver, fallback, refreshKey, filtered } = spec.options;
      return base
        ? [{ spec, claimant: { ...base, replaces, winsOver, fallback, refreshKey, unfiltered: filtered === false } }]
        : [];
    })
    .sort((a, b) => Number(copiesDeployed(a.spec)) - Number(copiesDeployed(b.spec)));
}

/** A set cannot rest if its task is gone or disabled, or if another set copies its files. */
function wakeNeeded(resting: RestingSets, sets: readonly EnabledSet[]): void {
  const tasks = new Set(sets.map(({ claimant }) => claimant.task));
  const copied = sets.flatMap(({ spec }) =>
    spec.sources.flatMap((source) => (typeof source === 'object' && source.kind === 'deployed' ? source.path : [])),
  );
  resting.wake(
    ({ directories }, task) =>
      !tasks.has(task) || copied.some((top) => directories.some((path) => isWithin(top, path))),
  );
}

function addDirectories({ directories, directoryModes }: RestingSet, claimant: Claimant, collection: Collection): void {
  for (const path of directories) collection.tree.directory(path, claimant);
  for (const [path, mode] of directoryModes)
    if (!collection.directoryModes.has(path)) collection.directoryModes.set(path, mode);
}

interface Looked {
  readonly listings: Listings;
  readonly key: string | undefined;
}

function lookAt(spec: FileSetSpec, sources: readonly LocalSource[], context: FileSetsContext): Looked {
  const { rulesKey } = context;
  const listings = listFolders(sources, spec.options.followLinks ?? false, context);
  return {
    listings,
    key: rulesKey && sources.length > 0 ? fileSetKeyOf(spec, sources, listings, rulesKey) : undefined,
  };
}

/** A function of one set may write into the folder of the next, which must then not be read before its turn. */
function callsScript({ spec: { options } }: EnabledSet): boolean {
  const given = [...Object.values(options), ...Object.values(options.content ?? {})];
  return given.flat().some((value) => typeof value === 'function');
}

/** Adds the paths of every enabled file set to the tree. */
export async function collectFileSets(collection: Collection, context: FileSetsContext): Promise<FileSetsResult> {
  const { resting } = context;
  const sets = enabledSets([...context.projects.values()], context.claimantOf);
  if (resting) wakeNeeded(resting, sets);
  const firstScripted = sets.findIndex(callsScript);
  const early = new Map<number, Looked>();
  // All downloads start now; the sets are then listed in order, so that the result does not depend on timing.
  const fetched = await Promise.allSettled(
    sets.map(async ({ spec }, position) => {
      const sources = await Promise.all(spec.sources.map((source) => fetchSource(source, context)));
      // Folders are read while other threads survey the target.
      if (context.surveyed && hasLooseSources(spec) && (firstScripted < 0 || position <= firstScripted))
        early.set(position, lookAt(spec, sources.flat(), context));
      return sources;
    }),
  );
  await context.surveyed?.();
  const problems: Problem[] = [];
  const unbuilt = new Set<string>();
  const emptySources: string[] = [];
  for (const [position, { spec, claimant }] of sets.entries()) {
    try {
      const result = fetched[position];
      if (result?.status !== 'fulfilled') throw result?.reason;
      const sources = result.value.flat();
      const noteEmpty = (cause: string): void => {
        const location = !spec.options.optional && spec.declared();
        const way = "Check its source and patterns, or add 'optional: true'.";
        if (location) emptySources.push(`In the file set '${spec.name}' (${location}), ${cause}. ${way}`);
      };
      const isUnmatched = (source: Source, row: number): boolean =>
        typeof source === 'object' && source.kind === 'artifacts' && result.value[row]?.length === 0;
      if (sources.length > 0 && spec.sources.some(isUnmatched)) noteEmpty('a query matches no artifact');
      const { key, listings } = early.get(position) ?? lookAt(spec, sources, context);
      early.delete(position);
      const rested = resting?.find(claimant.task, key);
      if (rested) addDirectories(rested, claimant, collection);
      if (rested?.others.length === 0) continue;
      const part = rested
        ? { only: new Set(rested.others), entries: rested.entries }
        : { trace: key ? resting?.trace(claimant.task, key) : undefined };
      const selected = await collectFileSet(spec, sources, claimant, collection, context, { ...part, listings });
      if (!rested && selected === 0 && spec.sources.length > 0)
        noteEmpty('none of its sources has a file that it selects');
    } catch (error) {
      const location = spec.declared();
      const found = errorCode(error) ? problemsOf(error) : scriptError(error, location).problems;
      if (context.awaitsBuild && found[0]?.code === 'SOURCE_NOT_FOUND') unbuilt.add(claimant.task);
      else problems.push(...found.map((problem) => ({ location, ...problem })));
    }
  }
  const looseTasks = new Set(sets.filter(({ spec }) => hasLooseSources(spec)).map(({ claimant }) => claimant.task));
  return { problems, unbuilt, emptySources, looseTasks };
}
