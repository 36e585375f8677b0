import type { RunReport } from '../../api/results';
import type { PathChange, Plan } from '../../plan/plan';
import { readHistory } from '../../state/history';
import { chainOf } from '../../state/history-chain';
import { parentOf } from '../../support/paths';
import type { PreparedRun } from '../prepared-run';
import type { Session } from '../session';
import { warnOfSharedFiles } from '../shared-claims';
import { warnOfLeftovers } from './leftovers';
import { countTakeover, findUnknownFiles, mostUnknown, usedTargets } from './takeover';

export interface FoundFiles extends Pick<RunReport, 'adopted' | 'takeover'> {
  /** Those that were there before the run and are ours after it, replaced or not. */
  readonly taken: readonly string[];
}

function isFirstDeployment({ site }: Session, { command, state: { index } }: PreparedRun): boolean {
  if (command !== 'deploy' || index.records.size > 0 || index.skippedLines?.size) return false;
  const last = index.header && chainOf(readHistory(site.stateDirectory)).at(-1);
  // `rollback 0` has given the folder back.
  return !last || (last.command === 'rollback' && last.restores === 0);
}

function announceTakeover(
  session: Session,
  run: PreparedRun,
  plan: Plan,
  adopted: string[],
  dryRun: boolean,
): FoundFiles['takeover'] {
  const tree = run.desiredTree?.();
  if (!tree || !run.header || !isFirstDeployment(session, run)) return undefined;
  const targets = usedTargets(run.header, tree);
  const unknown = findUnknownFiles(targets, tree);
  const takeover = countTakeover(plan, adopted, unknown);
  // Where it touches none of them, the result's counts are enough.
  if (!takeover || (takeover.adopts + takeover.replaces === 0 && plan.left.size === 0)) return takeover;
  const { adopts, replaces, leaves } = takeover;
  const counts = `adopts ${adopts}, replaces ${replaces} and leaves ${leaves}${unknown.length === mostUnknown ? ' or more' : ''}`;
  const way = dryRun ? "run 'deploy adopt' first" : "use 'deploy adopt'; 'deploy rollback 0' undoes this run";
  session.reporter.warn(
    `This is the first deployment into ${targets.join(' and ') || 'folders'}, where there are files already: it ${counts}. What it adopts is removed once a release drops it. To take a folder over and change no file, ${way}.`,
  );
  return takeover;
}

/** Says what a run does about files that are not, or not only, its own. */
export function reviewFoundFiles(session: Session, run: PreparedRun, plan: Plan, dryRun: boolean): FoundFiles {
  const { records } = run.state.index;
  const tree = run.desiredTree?.();
  const created = new Set<string>();
  const written = new Map<string, PathChange>();
  for (const change of tree ? plan.changes : []) {
    if (!created.has(change.after?.parent?.path ?? parentOf(change.path))) written.set(change.path, change);
    if (change.type === 'directory' && change.action !== 'remove' && !change.modeOnly) created.add(change.path);
  }
  const adopted: string[] = [];
  const taken: string[] = [];
  const arriving: string[] = [];
  for (const [path, record] of tree ? plan.records : []) {
    if (!record || records.has(path) || created.has(parentOf(path))) continue;
    const change = written.get(path);
    arriving.push(path);
    if (record.type === 'directory' || change?.action === 'create') continue;
    taken.push(path);
    if (!change) adopted.push(path);
  }
  const takeover = announceTakeover(session, run, plan, adopted, dryRun);
  let resting: ReadonlySet<string> | undefined;
  const isKnown = (path: string): boolean => {
    if (records.has(path) || written.has(path) || tree?.entries.has(path)) return true;
    resting ??= new Set(run.state.resting?.pathsBeneath([...new Set(arriving.map(parentOf))]));
    return resting.has(path);
  };
  warnOfLeftovers(arriving, isKnown, session.reporter);
  const isRemoval = plan.changes.some(({ action }) => action === 'remove');
  if (run.header && (taken.length > 0 || isRemoval)) warnOfSharedFiles(session, run.header, plan, taken);
  return { adopted: adopted.length > 0 ? adopted.sort() : undefined, takeover, taken };
}
