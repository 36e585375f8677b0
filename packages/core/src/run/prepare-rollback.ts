import { earlierState } from '../plan/earlier-state';
import { Handlers } from '../plan/handlers';
import type { Plan } from '../plan/plan';
import { planResources } from '../plan/plan-resources';
import { type HistoryEntry, isDeployment, runsAfter, standingRun } from '../state/history';
import { MergeBases } from '../state/merge-bases';
import { readPending } from '../state/pending';
import type { IndexHeader } from '../state/records';
import { StowlineError } from '../support/error';
import { printablePath } from '../support/paths';
import { noStamp } from '../support/stamp';
import { resourceTypesOf } from '../tasks/collect-desired';
import type { InstalledGraph } from './evaluate';
import type { OpenState } from './open-state';
import { type PreparedRun, plannerFor } from './prepared-run';
import type { Session } from './session';

/** Without an id: the last good deployment before the one that is installed. A second rollback goes further back. */
export function chooseRollbackTarget(history: readonly HistoryEntry[], id: number | undefined): number {
  const standing = standingRun(history);
  const target = history
    .filter(isDeployment)
    .findLast((entry) => (id === undefined ? entry.id < standing : entry.id === id));
  if (target) return target.id;
  throw new StowlineError({
    code: 'NO_SUCH_DEPLOYMENT',
    message:
      id === undefined ? 'The history has no earlier deployment to return to.' : `The history has no deployment ${id}.`,
    hint: "'deploy history' lists those that are kept. To remove everything, run 'deploy undeploy'.",
  });
}

function installedHeader({ index }: OpenState, { site }: Session): IndexHeader {
  if (index.header) return index.header;
  const message = `${site.stateDirectory} has no index, so nothing is known to be installed.`;
  throw new StowlineError({
    code: 'NOT_DEPLOYED',
    message,
    hint: "Run 'deploy deploy' first: it adopts every file that is already right.",
  });
}

export interface RollbackRequest {
  readonly history: readonly HistoryEntry[];
  /** The run whose result is to be put back; 0 for the time before the first. */
  readonly target: number;
  readonly command: 'rollback' | 'revert';
}

/** A plan whose desired state is an earlier one. It reads only the state and the target. */
export async function prepareRollback(
  session: Session,
  state: OpenState,
  { graph, isComplete }: InstalledGraph,
  { history, target, command }: RollbackRequest,
): Promise<PreparedRun> {
  const { config, site, reporter } = session;
  const { index } = state;
  const current = installedHeader(state, session);
  const exact = command === 'revert';
  const undone = runsAfter(history, target);
  const earlier = earlierState({
    undone,
    index,
    exact,
    installationDirectory: site.installationDirectory,
    bases: new MergeBases(site.stateDirectory),
  });
  const nothing = { ...current, assembly: undefined, components: [], scripts: {}, resources: [] };
  const header = undone.length === 0 ? current : (earlier.header ?? nothing);
  for (const path of earlier.edited)
    reporter.warn(
      `${printablePath(path)} comes back with the local edit that it had, as no other copy of that version is kept.`,
    );
  for (const path of earlier.deleted)
    reporter.warn(
      `${printablePath(path)} had been deleted, and will be missing again: no copy of that version is kept.`,
    );

  const resources = await planResources({
    desired: header.resources.map((resource) => ({ ...resource, running: true })),
    indexed: current.resources,
    unsettled: readPending(site).unsettled,
    types: resourceTypesOf(session.plugins, graph),
    site,
    isObsolete: () => true,
  });
  // A revert puts back what the failed run found, edits included, so there is nothing for a handler to decide.
  const handlers = exact ? undefined : new Handlers({ config, graph, stored: current, isComplete });
  const intent = { tree: earlier.tree, handlers, isObsolete: (path: string) => earlier.absent.has(path) };
  const plan = async (suspects: readonly string[]): Promise<Plan> => {
    const planned = await (await plannerFor(session, index, suspects, intent)).makePlan();
    for (const [path, record] of earlier.records) {
      if (record || index.records.has(path)) planned.records.set(path, record && { ...record, stamp: noStamp });
    }
    return planned;
  };
  return {
    command,
    state,
    graph,
    resources,
    plan,
    restores: target,
    header: { ...header, resources: resources.resources },
  };
}
