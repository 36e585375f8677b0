import { basename, isAbsolute } from 'node:path';
import type { LoadedConfig } from '../config/load-config';
import { Handlers } from '../plan/handlers';
import type { Plan } from '../plan/plan';
import { planResources } from '../plan/plan-resources';
import { indexFile } from '../state/index-file';
import { MergeBases } from '../state/merge-bases';
import { readPending } from '../state/pending';
import { Flag, type Index, type IndexHeader } from '../state/records';
import { writeRestingSets } from '../state/resting-file';
import { throwProblems } from '../support/error';
import { namesIn, statIfPresent } from '../support/files';
import { sha256 } from '../support/hash';
import { collectDesired, type DesiredState, resourceTypesOf } from '../tasks/collect-desired';
import type { Desired, DesiredTree } from '../tasks/desired-tree';
import { versionsAfter } from '../tasks/file-set-versions';
import { findMisses } from '../tasks/find-misses';
import { secretLinesByContent } from '../tasks/note-secrets';
import type { Schedule } from '../tasks/schedule';
import { type ContentSource, readSource, sizeOf } from '../workers/content-source';
import type { Evaluated } from './evaluate';
import { originsOf, unaskedSwitch } from './identity';
import type { OpenState } from './open-state';
import { headerOfPart } from './partial-run';
import { type PreparedRun, plannerFor } from './prepared-run';
import { announceMove } from './safety-checks';
import type { ConfiguredSession } from './session';

/** A target counts as a declared directory if it held nothing when we came. */
function declareTargets(tree: DesiredTree, { localDirectory, shareDirectory }: LoadedConfig, index: Index): void {
  for (const path of [localDirectory, shareDirectory]) {
    const target = tree.entries.get(path);
    const record = index.records.get(path);
    if (target && (record ? record.flags & Flag.declared : namesIn(path).length === 0)) target.flags |= Flag.declared;
  }
}

/** Marks the files that a handler may merge, and returns how to store what is shipped for them. */
function markMergeCandidates(tree: DesiredTree, handlers: Handlers, { site, limits }: ConfiguredSession): () => void {
  const mayMerge = handlers.mergeCandidates();
  const candidates: [Desired, ContentSource][] = [];
  for (const desired of mayMerge ? tree.entries.values() : []) {
    const { source, path, claimant } = desired;
    if (!source || !claimant.running || sizeOf(source) > limits.filteredFileBytes || !mayMerge?.(path)) continue;
    desired.flags |= Flag.base;
    candidates.push([desired, source]);
  }
  return () => {
    const bases = new MergeBases(site.stateDirectory);
    const checkedUntil = statIfPresent(indexFile(site))?.mtimeMs ?? 0;
    for (const [{ content }, source] of candidates)
      if (!content || !bases.isWhole(content, sizeOf(source), checkedUntil)) bases.add(readSource(source));
  };
}

/**
 * Lets files with a `refreshKey` pass for what was last written, while their key is the same and they are untouched.
 * Returns the true hash of each.
 */
function holdBackVolatile(
  tree: DesiredTree,
  index: Index,
  isUntouched: (path: string) => boolean,
): Map<Desired, Desired['content']> {
  const heldBack = new Map<Desired, Desired['content']>();
  for (const desired of tree.entries.values()) {
    const { refreshKey } = desired.claimant;
    if (refreshKey === undefined || desired.type !== 'file') continue;
    desired.origin = Number.parseInt(sha256(refreshKey).slice(0, 13), 16);
    const record = index.records.get(desired.path);
    if (record?.origin !== desired.origin || !isUntouched(desired.path)) continue;
    heldBack.set(desired, desired.content);
    desired.content = record.content;
  }
  return heldBack;
}

function headerOf(
  { asked, usesProperties }: ConfiguredSession,
  { graph, modules, scripts }: Evaluated,
  handlers: Handlers,
  tree: DesiredTree,
): Omit<IndexHeader, 'resources'> {
  const { config, resolution } = graph;
  const { site, localDirectory, shareDirectory, values } = config;
  const { target } = values;
  const assembly = resolution.assembly?.module;
  return {
    installationDirectory: site.installationDirectory,
    relativeTargets: [
      ...(isAbsolute(target.localDirectory) ? [] : [localDirectory]),
      ...(isAbsolute(target.shareDirectory ?? '/') ? [] : [shareDirectory]),
    ],
    configName: basename(config.file),
    localDirectory,
    shareDirectory,
    hostType: resolution.hostType.name,
    environment: resolution.environment,
    origins: originsOf(asked, config),
    usesProperties: usesProperties || undefined,
    user: values.user,
    assembly: assembly && { org: assembly.org, name: assembly.name, revision: assembly.revision },
    components: modules,
    scripts,
    defaultHandler: handlers.defaultHandler,
    priorities: handlers.priorities,
    guards: handlers.toStored(tree.entries.keys()),
  };
}

function checkIdentity({ config, options, reporter }: ConfiguredSession, { index }: OpenState, dryRun: boolean): void {
  const { environments } = config.values;
  if (environments && config.context.environment === undefined)
    reporter.warn(
      `No environment is chosen. The config lists ${environments.join(', ')}: pass one with --environment.`,
    );
  const isInstalled = index.records.size > 0 || index.skippedLines?.size;
  const refusal = index.header && isInstalled && !options.switchEnvironment && unaskedSwitch(config, index.header);
  if (refusal && !dryRun) throw refusal;
  if (refusal) reporter.warn(`${refusal.message} The real run needs --switch-environment.`);
}

/** Works out what the scheduled tasks want. */
export async function prepareDeploy(
  session: ConfiguredSession,
  state: OpenState,
  evaluated: Evaluated,
  schedule: Schedule,
  { dryRun, tasks, builds = !dryRun }: { dryRun: boolean; tasks?: readonly string[]; builds?: boolean },
): Promise<PreparedRun> {
  const { config, site, options } = session;
  const { graph } = evaluated;
  const { index, resting } = state;
  const handlers = new Handlers({ config, graph, stored: index.header, isComplete: true });
  checkIdentity(session, state, dryRun);
  announceMove(session, index);
  let awaitsBuild = schedule.actions.some(({ phase }) => phase === 'before');
  const collect = async (surveyed?: () => Promise<void>): Promise<DesiredState & { keepBases(): void }> => {
    const collected = await collectDesired(graph, schedule, index, session.cacheDirectory, {
      resting,
      awaitsBuild,
      surveyed,
    });
    const { tree, unbuilt, emptySources } = collected;
    if (!dryRun || options.overseer) throwProblems(collected.exposed);
    for (const { message } of collected.exposed) session.reporter.warn(`${message} The real run would be refused.`);
    declareTargets(tree, config, index);
    options.overseer?.collected?.(session, tree, index);
    for (const task of builds ? [] : unbuilt)
      session.reporter.warn(
        `The plan lacks the files of ${task}: its source is missing until the tasks before it have run.`,
      );
    if (!awaitsBuild || (!builds && unbuilt.size === 0))
      for (const warning of [...emptySources, ...findMisses(graph, tree, index, resting)])
        session.reporter.warn(warning);
    const keepBases = markMergeCandidates(tree, handlers, session);
    resting?.dropListings();
    return { ...collected, keepBases };
  };
  const surveyed = async (): Promise<void> => {
    options.stopwatch.lap('collect');
    resting?.wakeSuspected(await state.suspects());
    options.stopwatch.lap('survey');
  };
  let desired = await collect(index.skippedLines?.size ? surveyed : undefined);
  options.stopwatch.lap('collect');

  const hasRunOrIsGone = ({ task }: { task: string }): boolean =>
    schedule.running.has(task) || !graph.tasks.nodes.has(task);
  const resources = await planResources({
    desired: desired.resources,
    indexed: index.header?.resources ?? [],
    unsettled: readPending(site).unsettled,
    types: resourceTypesOf(config.plugins, graph),
    site,
    isObsolete: hasRunOrIsGone,
  });
  const plan = async (suspects: readonly string[]): Promise<Plan> => {
    // A step may have changed the files of a resting set.
    if (resting?.wakeSuspected(suspects)) desired = await collect();
    const { tree, unbuilt } = desired;
    const { purgeUnknownFiles } = graph.config.values;
    const { disk, makePlan } = await plannerFor(session, index, suspects, {
      tree,
      handlers,
      purgeUnknownFiles,
      isObsolete: (_, record) => hasRunOrIsGone(record) && !unbuilt.has(record.task),
    });
    const heldBack = holdBackVolatile(
      tree,
      index,
      (path) => disk.at(path)?.content === index.records.get(path)?.content,
    );
    const quiet = await makePlan();
    for (const [file, content] of heldBack) file.content = content;
    return heldBack.size > 0 && quiet.changes.length + resources.changes.length > 0 ? makePlan() : quiet;
  };
  const headerNow = (): IndexHeader => {
    const whole = {
      ...headerOf(session, evaluated, handlers, desired.tree),
      fileSets: versionsAfter(graph, schedule.running, index.header?.fileSets),
      secretLines: secretLinesByContent(desired.tree, index),
      resources: resources.resources,
    };
    return tasks ? headerOfPart(whole, graph, schedule, desired, index) : whole;
  };
  let header = headerNow();
  return {
    command: 'deploy',
    state,
    graph,
    schedule,
    resources,
    plan,
    tasks,
    async collectAgain(): Promise<void> {
      awaitsBuild = false;
      desired = await collect();
      header = headerNow();
    },
    held: () =>
      tasks ? index.header?.held?.filter(({ path }) => !desired.tree.entries.get(path)?.claimant.running) : [],
    desiredTree: () => desired.tree,
    keepBases: () => desired.keepBases(),
    noteResting({ records }, isIndexNew): void {
      const sets = resting?.after(desired.tree, records, isIndexNew);
      if (sets) writeRestingSets(site, sets);
    },
    get header() {
      return header;
    },
  };
}
