import { RealDisk } from '../../plan/disk';
import { type Caveat, type EarlierStateRequest, earlierState } from '../../plan/earlier-state';
import { Handlers } from '../../plan/handlers';
import { KeptCopies } from '../../plan/kept-copies';
import type { Plan } from '../../plan/plan';
import { planResources } from '../../plan/plan-resources';
import { readDisplaced } from '../../state/displaced';
import type { HistoryEntry } from '../../state/history';
import { chainOf, isDeployment, isRepair, runsAfter, standingRun, withRepairs } from '../../state/history-chain';
import { readPending } from '../../state/pending';
import { type IndexHeader, targetsOf } from '../../state/records';
import { StowlineError } from '../../support/error';
import { isWithin, printablePath } from '../../support/paths';
import { problemsOf } from '../../support/problems-of';
import { noStamp } from '../../support/stamp';
import { resourceTypesOf } from '../../tasks/collect-desired';
import type { InstalledGraph } from '../evaluate';
import type { OpenState } from '../open-state';
import { type PreparedRun, plannerFor } from '../prepared-run';
import type { Session } from '../session';
import { asAdopted } from './as-adopted';

/**
 * Without an id: the last good deployment before the one that is installed, so that a second rollback goes further back.
 * 0 is the folder that the first deployment took over.
 */
export function chooseRollbackTarget(history: readonly HistoryEntry[], id: number | undefined): number {
  const chain = chainOf(history);
  const standing = standingRun(history);
  const canReturnTo = (entry: HistoryEntry): boolean =>
    entry.command !== 'revert' &&
    entry.command !== 'restore' &&
    !chain.some((next) => next.found < entry.id && next.id > entry.id);
  const target =
    id === undefined
      ? chain.findLast((entry) => isDeployment(entry) && entry.id < standing)
      : chain.find((entry) => entry.id === id && (isDeployment(entry) || canReturnTo(entry)));
  if (target) return target.id;
  if (chain[0]?.tookOver && (id === undefined ? standing > 0 : id === 0)) return 0;
  const failed = chain.findLast((entry) => entry.id < standing && canReturnTo(entry));
  throw new StowlineError({
    code: 'NO_SUCH_DEPLOYMENT',
    message:
      id === undefined ? 'The history has no earlier deployment to return to.' : `The history has no deployment ${id}.`,
    hint:
      id === undefined && failed
        ? `No earlier run passed its steps. 'deploy rollback ${failed.id}' returns to what the last of them left.`
        : "'deploy history' lists those that are kept. To remove everything, run 'deploy undeploy'.",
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

const caveatTexts: Readonly<Record<Caveat, string>> = {
  lost: 'is not rolled back: no whole copy of its earlier version is left, or it cannot be changed. Deploy that version to get it.',
  edited: 'comes back with the local edit that it had, and so is not what that release ships. Deploy it to get that.',
  deleted: 'had been deleted, and will be missing again: no copy of that version is kept.',
  pristine: "comes back without the local change that it had. 'deploy restore' lists the edits that the history keeps.",
};

function editsUnder(handlers: Handlers): NonNullable<EarlierStateRequest['editsAt']> {
  return (path) => {
    const decisions = handlers.decisionsAt(path);
    if (decisions.includes('merge')) return 'merge';
    return decisions.some((decision) => decision === 'keep' || typeof decision === 'function') ? 'keep' : 'overwrite';
  };
}

export interface RollbackRequest {
  readonly history: readonly HistoryEntry[];
  /** The run whose result is to be put back; 0 for the time before the first. */
  readonly target: number;
  readonly command: 'rollback' | 'revert';
  /** Indexed paths to remove besides those that the runs created. */
  readonly backups?: readonly string[];
}

/** A plan whose desired state is an earlier one. It reads only the state and the target. */
export async function prepareRollback(
  session: Session,
  state: OpenState,
  { graph, isComplete }: InstalledGraph,
  { history, target, command, backups = [] }: RollbackRequest,
): Promise<PreparedRun> {
  const { config, site, reporter } = session;
  const { index } = state;
  const current = installedHeader(state, session);
  const exact = command === 'revert';
  const start = target === 0 ? chainOf(history)[0] : history.find(({ id }) => id === target);
  const adoption = !exact && start?.command === 'adopt' ? start : undefined;
  const entries = runsAfter(history, exact ? target : withRepairs(history, target));
  const undone = entries.map((entry) => ({
    ...readDisplaced(entry.directory, site.installationDirectory),
    isRepair: isRepair(entry),
  }));
  const others = chainOf(history).filter((entry) => !entries.includes(entry));
  const own = exact ? undefined : new Handlers({ config, graph, stored: current, isComplete });
  if (adoption && own) undone.unshift(asAdopted(adoption, undone, index, own, site));
  const copies = new KeptCopies(site, undone, others, index);
  const nothing = {
    ...current,
    assembly: undefined,
    components: [],
    fileSets: undefined,
    scripts: {},
    held: undefined,
    resources: [],
  };
  const header = undone.length === 0 ? current : (undone[0]?.header ?? nothing);

  const resources = await planResources({
    desired: header.resources.map((resource) => ({ ...resource, running: true })),
    indexed: current.resources,
    unsettled: readPending(site).unsettled,
    types: resourceTypesOf(session.plugins, graph),
    site,
    isObsolete: () => true,
  });
  // A revert puts back what the failed run found, edits included, so there is nothing for a handler to decide.
  // Nor is there for the folder that was adopted.
  const handlers = adoption ? undefined : own;
  const spared = new Set<string>();
  let lost = new Map<string, string>();
  let unrestored: string[] = [];
  const plan = async (suspects: readonly string[]): Promise<Plan> => {
    const looked = suspects.filter((path) => !spared.has(path));
    const disk = new RealDisk(index.records, new Set(looked), targetsOf(current));
    const earlier = await earlierState({
      undone,
      index,
      disk,
      copies,
      spared,
      editsAt: handlers && editsUnder(handlers),
    });
    const { tree, absent, merged, caveats } = earlier;
    for (const path of backups) absent.add(path);
    const touched = looked.filter((path) => tree.entries.has(path) || absent.has(path));
    const intent = { tree, handlers, merged, isObsolete: (path: string) => absent.has(path) };
    const planned = await (await plannerFor(session, index, touched, intent)).makePlan();
    for (const [path, record] of earlier.records) {
      if (record || index.records.has(path)) planned.records.set(path, record && { ...record, stamp: noStamp });
    }
    lost = earlier.wanted;
    unrestored = [...caveats].flatMap(([path, caveat]) => (caveat === 'lost' ? [path] : []));
    // A file that its handler leaves keeps its edits, and has a notice of its own.
    for (const [path, caveat] of exact ? [] : caveats)
      if (caveat !== 'pristine' || !planned.left.has(path))
        reporter.warn(`${printablePath(path)} ${caveatTexts[caveat]}`);
    return planned;
  };
  return {
    command,
    state,
    graph,
    resources,
    plan,
    restores: target,
    isOtherRun: undone.length > 0 && standingRun(history) !== standingRun(history.filter(({ id }) => id <= target)),
    header: { ...header, resources: resources.resources },
    held: () => [...(header.held ?? []), ...[...lost].map(([path, content]) => ({ path, content }))],
    unrestored: () => unrestored,
    goAround(error): boolean {
      if (!exact) return false;
      const count = spared.size;
      const paths = undone.flatMap((run) => run.paths.map(({ path }) => path));
      // The longest, as a message that names a path names the directories above it too.
      for (const { message } of problemsOf(error)) {
        const [named] = paths.filter((path) => message.includes(path)).sort((a, b) => b.length - a.length);
        if (named) for (const path of paths) if (isWithin(named, path)) spared.add(path);
      }
      return spared.size > count;
    },
  };
}
