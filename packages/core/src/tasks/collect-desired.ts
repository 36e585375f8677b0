import type { ResourceType } from '../api/resource-type';
import type { ProjectGraph, ProjectNode } from '../model/project-node';
import { taskPath } from '../model/task-names';
import { Flag, type Index, type StoredResource } from '../state/records';
import { type Problem, throwProblems } from '../support/error';
import { enterable } from '../support/modes';
import { isWindows, isWithin, toSlashPath } from '../support/paths';
import { mayHoldSecrets } from '../support/secrets/lines';
import { applyFilters } from './apply-filters';
import { applyModes } from './apply-modes';
import { applyOwners } from './apply-owners';
import type { Collection } from './collect-file-set';
import { type ClaimantOf, collectFileSets, type FileSetsResult } from './collect-file-sets';
import { DesiredTree } from './desired-tree';
import { rulesKeyOf } from './file-set-key';
import { noteCopiedSecrets } from './note-copied-secrets';
import type { RestingSets } from './resting-sets';
import type { Schedule } from './schedule';
import { secretsBoundForIndex } from './secrets-in-index';

export interface DesiredResource extends StoredResource {
  readonly running: boolean;
}

/** What the tasks want. */
export interface DesiredState extends Omit<FileSetsResult, 'problems' | 'looseTasks'> {
  readonly tree: DesiredTree;
  readonly resources: readonly DesiredResource[];
  /** The secrets that the index would store. Only a run that writes it is refused. */
  readonly exposed: readonly Problem[];
}

export interface CollectOptions {
  readonly runFilters?: typeof applyFilters;
  /** The file sets that need not be listed. The tree then lacks their plain files, as the index lacks their records. */
  readonly resting?: RestingSets;
  /** Tasks are still to run that may build a source which is missing now. */
  readonly awaitsBuild?: boolean;
  /** Waits for the survey of the target, and wakes the sets that it suspects. */
  readonly surveyed?: () => Promise<void>;
}

function collectLinksAndDirectories({ declarations }: ProjectNode, claimantOf: ClaimantOf, tree: DesiredTree): void {
  for (const link of declarations.links.all) {
    const claimant = claimantOf(link, 'deployLinks');
    if (claimant) tree.leaf(link.path, 'link', 0, claimant).content = toSlashPath(link.target);
  }
  for (const spec of declarations.directories.all) {
    const claimant = claimantOf(spec, 'deployDirectories');
    if (!claimant) continue;
    const directory = tree.directory(spec.path, claimant);
    if (claimant.running) directory.claimant = claimant;
    directory.flags |= Flag.declared | (spec.atomic ? Flag.atomic : 0);
    if (spec.mode === undefined) continue;
    directory.mode = enterable(spec.mode);
    directory.hasChosenMode = true;
  }
}

function collectResources(
  projects: readonly ProjectNode[],
  claimantOf: ClaimantOf,
  problems: Problem[],
): DesiredResource[] {
  const resources: DesiredResource[] = [];
  for (const declaration of projects.flatMap((project) => project.declarations.resources.all)) {
    const claimant = claimantOf(declaration, declaration.task);
    if (!claimant) continue;
    const { path, spec, type, declared } = declaration;
    const rival = resources.find((other) => other.type === type.name && other.path === path);
    if (rival) {
      const message = `The ${type.name} ${path} is claimed by ${rival.task} and by ${claimant.task}.`;
      problems.push({ code: 'DUPLICATE_PATH', message, hint: 'Rename or remove one of them.', location: declared() });
    }
    resources.push({ type: type.name, path, task: claimant.task, spec, running: claimant.running });
  }
  return resources;
}

function threatsToOwnFiles({ config, projects }: ProjectGraph, tree: DesiredTree): Problem[] {
  const problems: Problem[] = [];
  const directories = [...projects.values()].flatMap((project) => project.declarations.directories.all);
  for (const own of [config.site.stateDirectory, config.file]) {
    const task = tree.entries.get(own)?.claimant.task;
    const hint = "Deploy nothing over the deployment's own files.";
    if (task) problems.push({ code: 'UNSAFE_TARGET', message: `${task} would write to ${own}.`, hint });
    // A declared directory may be purged one day, with all that is in it.
    const holder = directories.find(({ path }) => isWithin(path, own));
    if (!holder) continue;
    const message = `The directory '${holder.name}' of ${holder.project} is ${holder.path}, which holds ${own}.`;
    problems.push({
      code: 'UNSAFE_TARGET',
      message,
      hint: 'Declare a directory beside it.',
      location: holder.declared(),
    });
  }
  return problems;
}

/** One rename switches one link, so an atomic directory cannot hold another. */
function atomicProblems(projects: readonly ProjectNode[]): Problem[] {
  const atomic = projects.flatMap(({ declarations }) => declarations.directories.all).filter((spec) => spec.atomic);
  return atomic.flatMap(({ name, path, declared }) => {
    const outer = atomic.find((other) => other.path !== path && isWithin(other.path, path));
    if (!outer && !isWindows) return [];
    const cause = outer
      ? `it is within the atomic directory '${outer.name}'`
      : 'Windows cannot replace a link in one step';
    const message = `The directory '${name}' cannot be atomic: ${cause}.`;
    return { code: 'NOT_ATOMIC', message, hint: "Leave out its 'atomic'.", location: declared() };
  });
}

export function resourceTypesOf(
  plugins: ProjectGraph['config']['plugins'],
  graph: ProjectGraph | undefined,
): Map<string, ResourceType<unknown>> {
  const declared = [...(graph?.projects.values() ?? [])].flatMap((project) => project.declarations.resources.all);
  const types = [
    ...(graph?.config.plugins ?? plugins).flatMap((plugin) => plugin.resourceTypes ?? []),
    ...declared.map(({ type }) => type),
  ];
  return new Map(types.map((type) => [type.name, type]));
}

/**
 * Asks every enabled task what it wants, also those that a partial run leaves out: only so can it be told that a file
 * has moved to one of them, or is replaced by one.
 */
export async function collectDesired(
  graph: ProjectGraph,
  schedule: Schedule,
  index: Index,
  cacheDirectory: string,
  options: CollectOptions = {},
): Promise<DesiredState> {
  const { runFilters = applyFilters, resting } = options;
  const { limits, site, localDirectory, shareDirectory } = graph.config;
  const projects = [...graph.projects.values()];
  const claimantOf: ClaimantOf = ({ project, declared }, taskName) => {
    const task = taskPath(project, taskName);
    return schedule.disabled.has(task) ? undefined : { task, project, declared, running: schedule.running.has(task) };
  };
  const collection: Collection = { tree: new DesiredTree(), directoryModes: new Map() };
  const { tree } = collection;
  const ownDirectories = [site.stateDirectory, localDirectory, shareDirectory];

  const { problems, looseTasks, ...sets } = await collectFileSets(collection, {
    awaitsBuild: options.awaitsBuild ?? false,
    surveyed: options.surveyed,
    claimantOf,
    resting,
    rulesKey: resting && rulesKeyOf(graph, schedule.disabled),
    projects: graph.projects,
    limits,
    cacheDirectory,
    ownDirectories,
  });
  for (const project of projects) collectLinksAndDirectories(project, claimantOf, tree);
  if (resting?.wakeIfClaimed(tree)) return collectDesired(graph, schedule, index, cacheDirectory, options);
  const resources = collectResources(projects, claimantOf, problems);
  problems.push(...tree.settle());
  problems.push(...threatsToOwnFiles(graph, tree), ...atomicProblems(projects));
  const exposed = secretsBoundForIndex(graph, tree, resources);
  const filters = projects.flatMap((project) => project.declarations.filters.all);
  problems.push(...(await runFilters(tree.entries.values(), filters, limits, site.reporter)));
  throwProblems(problems);
  // A filter or a generated file may have been the first to ask for a secret.
  if (mayHoldSecrets() && resting?.keepAwake(looseTasks))
    return collectDesired(graph, schedule, index, cacheDirectory, options);

  const permissions = projects
    .flatMap((project) => project.declarations.permissions.all)
    .filter((permission) => claimantOf(permission, 'deployPermissions'));
  const { running } = schedule;
  applyModes(collection, permissions, running, index);
  const fileSets = projects.flatMap((project) => project.declarations.files.all);
  applyOwners(tree, { permissions, fileSets, running, targets: [localDirectory, shareDirectory] }, index);
  noteCopiedSecrets(tree, index, site.reporter);
  return { tree, resources, exposed, ...sets };
}
