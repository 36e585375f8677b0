import { basename, dirname, join, relative, resolve } from 'node:path';
import type { ProjectGraph } from '../model/project-node';
import { projectOfTask } from '../model/task-names';
import { Handlers } from '../plan/handlers';
import { inspectResource } from '../plan/plan-resources';
import { withEvaluated } from '../run/evaluate';
import { reportUnfinishedRun } from '../run/open-state';
import { refuseOtherInstallation } from '../run/safety-checks';
import { type ConfiguredSession, type RunOptions, type Session, withConfig, withState } from '../run/session';
import { readIndex } from '../state/index-file';
import { Flag, type Index, type IndexRecord } from '../state/records';
import { StowlineError } from '../support/error';
import { lstatIfPresent, realPathOf } from '../support/files';
import { sha256 } from '../support/hash';
import { formatMode } from '../support/modes';
import { describeOwner, sameOwner } from '../support/owners';
import { isWithin, printablePath } from '../support/paths';
import { problemsOf } from '../support/problems-of';
import { suggest } from '../support/suggest';
import { withoutTrees } from '../support/trees';
import { resourceTypesOf } from '../tasks/collect-desired';
import { deployTask } from '../tasks/define-tasks';
import type { Desired } from '../tasks/desired-tree';
import { type Schedule, scheduleTasks } from '../tasks/schedule';
import { readSource } from '../workers/content-source';
import type { Explanation } from './explanation';
import { cutAtArchive, explainInner } from './inner-file';
import { countBeneath, deployedModule, handlerAt, stateOnDisk } from './recorded-facts';
import { named } from './trace-claim';
import { type Trace, traceDesired } from './trace-desired';

interface Inquiry {
  readonly session: Session;
  readonly index: Index;
  /** As it was typed, up to any `!/`. */
  readonly given: string;
  /** The rest: a file inside that archive. */
  readonly entry?: string;
  /** Missing when the scripts cannot be run. */
  readonly scripts?: Trace & { readonly graph: ProjectGraph; readonly schedule: Schedule };
}

const notFoundCode = 'PATH_NOT_FOUND';

function openInquiry(session: Session, given: string): Inquiry {
  reportUnfinishedRun(session);
  const index = readIndex(session.site);
  refuseOtherInstallation(session, index);
  return { session, index, ...cutAtArchive(given, session, index) };
}

/** The path as Stowline spells it: it may have been reached through a link, or be relative to a target. */
function choosePath({ session, index, given }: Inquiry, isDesired?: (path: string) => boolean): string {
  const path = resolve(session.options.workingDirectory, given);
  const real = withoutTrees(join(realPathOf(dirname(path)), basename(path)));
  const targets = [session.config, index.header].flatMap((own) =>
    own ? [own.localDirectory, own.shareDirectory] : [],
  );
  const candidates = [
    path,
    real,
    ...targets.flatMap((target) => {
      const realTarget = withoutTrees(realPathOf(target));
      return isWithin(realTarget, real) ? [join(target, relative(realTarget, real))] : [];
    }),
    ...(lstatIfPresent(path) ? [] : targets.map((target) => resolve(target, given))),
  ];
  return candidates.find((candidate) => index.records.has(candidate) || isDesired?.(candidate)) ?? path;
}

function differs({ type, content, source, mode, owner, claimant }: Desired, record: IndexRecord): boolean {
  if (type !== record.type) return true;
  // Whether a directory's mode is ours to set is the planner's to say, and a `refreshKey` file always differs.
  if (type === 'directory' || claimant.refreshKey !== undefined) return false;
  if (mode !== record.mode || !sameOwner(owner, record.owner)) return true;
  return (content ?? (source && sha256(readSource(source)))) !== record.content;
}

function whyUndesired(task: string, { scripts }: Inquiry): Explanation['pending'] {
  return scripts && (scripts.schedule.disabled.has(task) ? 'disabled' : 'obsolete');
}

function ownerOf(task: string, { index, session }: Inquiry): Pick<Explanation, 'task' | 'project' | 'module'> {
  const project = projectOfTask(task);
  return { task, project, module: deployedModule(project, index.header, session.config) };
}

function explainEntry(path: string, inquiry: Inquiry): Omit<Explanation, 'basis'> | undefined {
  const { session, index, scripts } = inquiry;
  const record = index.records.get(path);
  const desired = scripts?.tree.entries.get(path);
  const entry = desired ?? record;
  if (!entry) return undefined;
  const { graph } = scripts ?? {};
  const handlers = new Handlers({
    config: session.config,
    graph,
    stored: index.header,
    isComplete: graph !== undefined,
  });
  const plugins = graph?.config.plugins ?? session.plugins;
  const { type } = entry;
  const common = {
    path,
    type,
    state: record ? stateOnDisk(path, record, index) : lstatIfPresent(path) ? 'pre-existing' : 'not-deployed',
    owner: entry.owner && describeOwner(entry.owner),
    atomic: [...(scripts?.tree.entries ?? index.records)].find(
      ([top, { flags }]) => flags & Flag.atomic && isWithin(top, path),
    )?.[0],
    linkTarget: type === 'link' ? entry.content : undefined,
    secret: (entry.flags & Flag.secret) !== 0 || undefined,
    handler: type === 'directory' ? undefined : handlerAt(path, !desired, handlers, plugins),
  } as const;
  if (scripts && desired) {
    const { module } = scripts.facts;
    const installed = [index.header?.assembly, ...(index.header?.components ?? [])].find(
      (other) => other?.org === module?.org && other?.name === module?.name,
    );
    return {
      ...common,
      ...scripts.facts,
      pending: record && differs(desired, record) ? 'changed' : undefined,
      deployedRevision: installed?.revision === module?.revision ? undefined : installed?.revision,
      contents: type === 'directory' ? countBeneath(path, scripts.tree.entries, (one) => one.claimant.task) : undefined,
    };
  }
  return (
    record && {
      ...common,
      ...ownerOf(record.task, inquiry),
      pending: whyUndesired(record.task, inquiry),
      mode: type === 'link' ? undefined : { value: formatMode(record.mode), from: 'index' },
      contents: type === 'directory' ? countBeneath(path, index.records, ({ task }) => task) : undefined,
    }
  );
}

async function explainResource(path: string, inquiry: Inquiry): Promise<Omit<Explanation, 'basis'> | undefined> {
  const { session, index, scripts, given } = inquiry;
  const isIt = (resource: { path: string }): boolean => resource.path === given || resource.path === path;
  const indexed = index.header?.resources.find(isIt);
  const desired = scripts?.resources.find(isIt);
  const resource = desired ?? indexed;
  if (!resource) return undefined;
  const owner = ownerOf(resource.task, inquiry);
  const type = resourceTypesOf(session.plugins, scripts?.graph).get(resource.type);
  if (!type) session.reporter.warn(`No plugin in the config lists the type ${resource.type}, so it is not checked.`);
  const declaration = scripts?.graph.projects.get(owner.project ?? '')?.declarations.resources.all.find(isIt);
  const isChanged = indexed && JSON.stringify(indexed.spec) !== JSON.stringify(resource.spec);
  const inspected = indexed && type ? await inspectResource(indexed, type, session.site) : 'ok';
  return {
    path: resource.path,
    type: resource.type,
    state: indexed ? inspected : 'not-deployed',
    pending: desired ? (isChanged ? 'changed' : undefined) : whyUndesired(resource.task, inquiry),
    ...owner,
    declaration: declaration && { kind: 'resource', ...named(declaration) },
  };
}

function explainUnknown(path: string, { index, scripts }: Inquiry): Omit<Explanation, 'basis'> {
  const stats = lstatIfPresent(path);
  if (stats) {
    return {
      path,
      type: stats.isDirectory() ? 'directory' : stats.isSymbolicLink() ? 'link' : 'file',
      state: 'unknown',
    };
  }
  const known = [...new Set([...index.records.keys(), ...(scripts?.tree.entries.keys() ?? [])])];
  const namesake = known.find((other) => basename(other) === basename(path));
  const siblings = known.filter((other) => other !== dirname(other) && dirname(other) === dirname(path));
  const names = siblings.map((other) => basename(other));
  const guess = namesake
    ? `Did you mean ${printablePath(namesake)}?`
    : names.length > 0 && suggest(basename(path), names);
  throw new StowlineError({
    code: notFoundCode,
    message: `${printablePath(path)} does not exist, and is not deployed${scripts ? ' or desired' : ''}.`,
    hint: guess || "'deploy listing --all' shows what is deployed.",
  });
}

async function answer(inquiry: Inquiry): Promise<Explanation> {
  const path = inquiry.scripts?.path ?? choosePath(inquiry);
  const found = explainEntry(path, inquiry) ?? (await explainResource(path, inquiry)) ?? explainUnknown(path, inquiry);
  const explanation = { ...found, basis: inquiry.scripts ? 'scripts' : 'index' } as const;
  const { entry, scripts } = inquiry;
  return entry ? explainInner(explanation, entry, scripts?.tree.entries.get(path)?.source) : explanation;
}

function askScripts(session: ConfiguredSession, given: string): Promise<Explanation> {
  const inquiry = openInquiry(session, given);
  return withEvaluated(session, async ({ graph }) => {
    const schedule = scheduleTasks(graph.tasks, [deployTask]);
    const trace = await traceDesired({
      graph,
      schedule,
      index: inquiry.index,
      cacheDirectory: session.cacheDirectory,
      choose: (isDesired) => choosePath(inquiry, isDesired),
    });
    return answer({ ...inquiry, scripts: { ...trace, graph, schedule } });
  });
}

/** Tells where a path comes from: by the scripts, or where they cannot be run, by the index. It writes nothing. */
export async function explainPath(options: RunOptions, given: string): Promise<Explanation> {
  try {
    return await withConfig(options, (session) => askScripts(session, given));
  } catch (error) {
    const [problem] = problemsOf(error);
    if (problem?.code === notFoundCode || options.signal.aborted) throw error;
    return withState(options, (session) => {
      const inquiry = openInquiry(session, given);
      if (!inquiry.index.header) throw error;
      const cause = `${problem?.message.split('\n')[0]}${problem?.location ? ` (${problem.location})` : ''}`;
      options.reporter.warn(`What the scripts want cannot be worked out, so this is from the index alone. ${cause}`);
      return answer(inquiry);
    });
  }
}
