import { readFileSync } from 'node:fs';
import type { AdoptedFolder, AdoptReport, EditedFile } from '../../api/results';
import { Handlers } from '../../plan/handlers';
import type { PathChange, Plan } from '../../plan/plan';
import { writeAdoption } from '../../state/adoption';
import { readHistory } from '../../state/history';
import { chainOf } from '../../state/history-chain';
import { MergeBases } from '../../state/merge-bases';
import type { IndexHeader } from '../../state/records';
import { StowlineError } from '../../support/error';
import { sha256 } from '../../support/hash';
import { noStamp } from '../../support/stamp';
import { deployTask } from '../../tasks/define-tasks';
import type { Desired, DesiredTree } from '../../tasks/desired-tree';
import { likelyEdited, rankByName } from '../../tasks/likely-edited';
import { scheduleTasks } from '../../tasks/schedule';
import { type ContentSource, readSource, sizeOf } from '../../workers/content-source';
import { type Evaluated, withEvaluated } from '../evaluate';
import { carryOut } from '../lifecycle';
import { type OpenState, withOpenState } from '../open-state';
import { prepareDeploy } from '../prepare-deploy';
import { type PreparedRun, plannerFor } from '../prepared-run';
import type { ConfiguredSession } from '../session';
import { warnOfLeftovers } from './leftovers';
import { findUnknownFiles, usedTargets } from './takeover';

/** Of the identical files. Any other one reaches the history with the run that replaces it. */
const copiesKept = { files: 2000, bytes: 32 * 2 ** 20 };

interface Survey {
  readonly plan: Plan;
  readonly found: AdoptedFolder;
}

function refuseDeployed({ site }: ConfiguredSession, { index }: OpenState): void {
  if (index.records.size === 0) return;
  const isOnlyAdopted = chainOf(readHistory(site.stateDirectory)).at(-1)?.command === 'adopt';
  throw new StowlineError({
    code: 'ALREADY_DEPLOYED',
    message: `${index.header?.localDirectory} is ${isOnlyAdopted ? 'adopted' : 'deployed'} already, with the state in ${site.stateDirectory}.`,
    hint: `'deploy listing' shows how it differs from the release.${isOnlyAdopted ? " To adopt it as another version, run 'deploy rollback 0' first." : ''}`,
  });
}

function differenceOf({ before, after, modeOnly }: PathChange): EditedFile['differs'] {
  return before?.type !== after?.type ? 'type' : modeOnly ? 'mode' : 'content';
}

/** Turns the plan that would overwrite everything into one that only records what the release ships. */
function survey(overwriting: Plan, tree: DesiredTree, header: IndexHeader, handlers: Handlers): Survey {
  const records = new Map(overwriting.records);
  const left = new Map(overwriting.left);
  const [edited, missing] = [[] as EditedFile[], [] as string[]];
  for (const change of overwriting.changes) {
    const { path, before, after, record, type } = change;
    records.delete(path);
    if (type === 'directory' || !after) continue;
    if (!before) {
      missing.push(path);
      continue;
    }
    const [decision] = handlers.decisionsAt(path);
    edited.push({ path, differs: differenceOf(change), handler: typeof decision === 'string' ? decision : 'function' });
    if (!record || before.type === 'directory' || before.type === 'other') continue;
    const content = after.content || (after.source ? sha256(readSource(after.source)) : '');
    records.set(path, { ...record, content, stamp: noStamp });
    left.set(path, { actual: before, desired: { ...after, content } });
  }
  const identical: string[] = [];
  for (const [path, record] of records) {
    if (!record || record.type === 'directory' || left.has(path)) continue;
    identical.push(path);
    // So that the history tells how each file was found.
    left.set(path, { actual: record, desired: tree.entries.get(path) as Desired });
  }
  const unknown = findUnknownFiles(usedTargets(header, tree), tree);
  edited.sort((a, b) => (a.path < b.path ? -1 : 1));
  return {
    plan: { ...overwriting, changes: [], switches: [], records, notices: [], left },
    found: { identical: identical.sort(), edited, missing: missing.sort(), unknown },
  };
}

/** What was shipped, for a merge under whichever handler comes later, and what was found, for the way back. */
function keepCopies({ site, limits }: ConfiguredSession, { plan, found }: Survey): string[] {
  const sides = (paths: readonly string[]) => paths.flatMap((path) => plan.left.get(path) ?? []);
  const asFound = (path: string, size = 0): ContentSource => ({ file: path, size });
  const identical = likelyEdited(
    sides(found.identical).map(({ desired }) => desired),
    copiesKept,
  );
  const edited = sides(found.edited.map(({ path }) => path)).flatMap(({ actual, desired }) => [
    ...(desired.source && rankByName(desired.path) ? [desired.source] : []),
    ...(actual.type === 'file' ? [asFound(desired.path, actual.size)] : []),
  ]);
  const bases = new MergeBases(site.stateDirectory);
  const keep = (bytes: Uint8Array): string => {
    bases.add(bytes);
    return sha256(bytes);
  };
  const small = edited.filter((source) => sizeOf(source) <= limits.filteredFileBytes);
  return [...identical.map(({ path }) => keep(readFileSync(path))), ...small.map((source) => keep(readSource(source)))];
}

async function prepareAdoption(
  session: ConfiguredSession,
  state: OpenState,
  evaluated: Evaluated,
  dryRun: boolean,
): Promise<PreparedRun & Pick<Survey, 'found'>> {
  const { graph } = evaluated;
  const deployment = await prepareDeploy(session, state, evaluated, scheduleTasks(graph.tasks, [deployTask]), {
    dryRun,
    builds: false,
  });
  const tree = deployment.desiredTree?.() as DesiredTree;
  // Nothing has been run or registered, so the first deployment will do all of that.
  const header = { ...(deployment.header as IndexHeader), resources: [] };
  const planner = await plannerFor(session, state.index, [], { tree, isObsolete: () => false });
  const handlers = new Handlers({ config: session.config, graph, stored: undefined, isComplete: true });
  const surveyed = survey(await planner.makePlan(), tree, header, handlers);
  const { plan, found } = surveyed;
  if (plan.left.size === 0)
    throw new StowlineError({
      code: 'NOTHING_TO_ADOPT',
      message: `${header.localDirectory} holds none of the files that the release ships.`,
      hint: "Check the config's target. To install there, run 'deploy deploy'.",
    });
  // The folder may well hold another version than the config names.
  warnOfLeftovers(found.missing, (path) => tree.entries.has(path), session.reporter);
  return {
    command: 'adopt',
    state,
    graph,
    header,
    found,
    resources: { changes: [], resources: [] },
    hasNoSteps: true,
    plan: async () => plan,
    desiredTree: () => tree,
    keepBases: deployment.keepBases,
    keepCopies: () => keepCopies(session, surveyed),
    addToEntry: (directory) => writeAdoption(directory, found, session.options.sync),
  };
}

/** Makes the folder an installation of the config's release, and changes nothing in it. */
export function adopt(session: ConfiguredSession, dryRun: boolean): Promise<AdoptReport> {
  return withOpenState(session, dryRun, (state) => {
    refuseDeployed(session, state);
    return withEvaluated(session, async (evaluated) => {
      const run = await prepareAdoption(session, state, evaluated, dryRun);
      const { id, modules, assembly, environment, hostType } = await carryOut(session, run, dryRun);
      return { ...run.found, id, modules, assembly, environment, hostType };
    });
  });
}
