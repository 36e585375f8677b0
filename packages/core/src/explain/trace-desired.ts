import { archiveSeparator } from '../formats/inner-paths';
import type { ProjectGraph } from '../model/project-node';
import { taskPath } from '../model/task-names';
import { Flag, type Index } from '../state/records';
import { statIfPresent } from '../support/files';
import { defaultDirectoryMode, formatMode } from '../support/modes';
import { applyFilters, type Filter, indexFilters } from '../tasks/apply-filters';
import { permissionFinder } from '../tasks/apply-modes';
import { type CollectOptions, collectDesired, type DesiredState } from '../tasks/collect-desired';
import type { Desired } from '../tasks/desired-tree';
import type { Schedule } from '../tasks/schedule';
import type { Explanation, FilterOutcome, ModeOrigin } from './explanation';
import { named, type TracedClaim, traceClaim } from './trace-claim';

export interface TraceRequest {
  readonly graph: ProjectGraph;
  readonly schedule: Schedule;
  readonly index: Index;
  readonly cacheDirectory: string;
  /** Picks the path to trace, once it is known which are desired. */
  choose(isDesired: (path: string) => boolean): string;
}

export interface Trace extends DesiredState {
  readonly path: string;
  readonly facts: Partial<Explanation>;
}

function modeOrigin(desired: Desired, traced: TracedClaim, { graph, schedule, index }: TraceRequest): ModeOrigin {
  const isDirectory = desired.type === 'directory';
  const isOurs = desired.hasChosenMode || (index.records.get(desired.path)?.flags ?? 0) & Flag.created;
  const foreign = isDirectory && !isOurs ? statIfPresent(desired.path) : undefined;
  if (foreign) return { value: formatMode(foreign.mode & 0o7777), from: 'disk' };
  const value = formatMode(desired.mode);
  const permissions = [...graph.projects.values()]
    .filter(({ path }) => !schedule.disabled.has(taskPath(path, 'deployPermissions')))
    .flatMap(({ declarations }) => declarations.permissions.all);
  const permission = permissionFinder(permissions)(desired.path);
  if (permission) return { value, from: 'permission', declaration: named(permission) };
  if (traced.declaredMode !== undefined) return { value, from: isDirectory ? 'directory' : 'file set' };
  if (desired.flags & Flag.secret) return { value, from: 'secret' };
  // A directory takes its mode from the first source that has one, which need not be its owner's.
  const isFromSource = traced.sourceHasMode || (isDirectory && desired.mode !== defaultDirectoryMode);
  return { value, from: isFromSource ? 'source' : 'default' };
}

function watched(filter: Filter, path: string, outcomes: FilterOutcome[]): Filter {
  return {
    ...filter,
    // It may find its file in another archive.
    optional: true,
    async filter(file): Promise<Uint8Array | undefined> {
      const result = await filter.filter(file);
      const isChanged = ArrayBuffer.isView(result) && Buffer.compare(result, file.bytes) !== 0;
      const entry = file.path.slice(path.length + archiveSeparator.length) || undefined;
      outcomes.push({ ...named(filter), outcome: isChanged ? 'changed' : 'unchanged', entry });
      return result;
    },
  };
}

/** Collects the desired state as a run does, but filters only the one path, and watches that. */
export async function traceDesired(request: TraceRequest): Promise<Trace> {
  const { graph, schedule, index, cacheDirectory } = request;
  const filters: FilterOutcome[] = [];
  let path = '';
  let twin: string | undefined;
  const runFilters: CollectOptions['runFilters'] = async (files, all, limits, reporter) => {
    const entries = [...files];
    path = request.choose((candidate) => entries.some((entry) => entry.path === candidate));
    const file = entries.find((entry) => entry.path === path);
    if (!file?.source) return [];
    twin = entries.find((other) => other !== file && other.source === file.source)?.path;
    const matching = [
      ...new Set(
        indexFilters(all)
          .match(path)
          .map((turn) => turn.filter),
      ),
    ];
    if (file.claimant.unfiltered) for (const filter of matching) filters.push({ ...named(filter), outcome: 'exempt' });
    const watchedFilters = matching.map((filter) => watched(filter, path, filters));
    return applyFilters([file], watchedFilters, limits, reporter);
  };
  const state = await collectDesired(graph, schedule, index, cacheDirectory, { runFilters });
  const desired = state.tree.entries.get(path);
  if (!desired) return { ...state, path, facts: {} };

  const traced = await traceClaim(desired, twin, graph, cacheDirectory);
  const losers = state.tree.losersAt(path).map((loser) => traceClaim(loser, undefined, graph, cacheDirectory));
  const mode = desired.type === 'link' ? undefined : modeOrigin(desired, traced, request);
  // A directory that is only on the way to our files is nobody's.
  if (mode?.from === 'disk' && !index.records.has(path) && !(desired.flags & Flag.declared))
    return { ...state, path, facts: { mode } };
  const facts: Partial<Explanation> = {
    ...traced.claim,
    filters: desired.type === 'file' ? filters : undefined,
    mode,
    replaces: (await Promise.all(losers)).map(({ claim }) => claim),
  };
  return { ...state, path, facts };
}
