import type { Change } from '../api/tasks';
import type { ProjectGraph } from '../model/project-node';
import { decide } from '../plan/decide';
import type { Disk } from '../plan/disk';
import type { Handlers } from '../plan/handlers';
import { makePlan } from '../plan/make-plan';
import { observe } from '../plan/observe';
import type { PathChange, Plan, PlanInput } from '../plan/plan';
import type { ResourcePlan } from '../plan/plan-resources';
import type { RunSummary } from '../state/history';
import { MergeBases } from '../state/merge-bases';
import type { Index, IndexHeader } from '../state/records';
import { asidePathOf } from '../state/side-files';
import { throwProblems } from '../support/error';
import { ignoresCase } from '../support/letter-case';
import { parentOf } from '../support/paths';
import type { DesiredTree } from '../tasks/desired-tree';
import type { Schedule } from '../tasks/schedule';
import type { OpenState } from './open-state';
import type { Session } from './session';

/** A command's intent: all that differs between deploy, undeploy, rollback and restore. */
export interface PreparedRun {
  readonly command: RunSummary['command'];
  readonly state: OpenState;
  readonly graph?: ProjectGraph;
  readonly schedule?: Schedule;
  readonly resources: ResourcePlan;
  /** What the index is to say afterwards; `undefined` when there is none and none is needed. */
  readonly header: IndexHeader | undefined;
  /** The tasks of a partial run. */
  readonly tasks?: readonly string[];
  readonly restores?: number;
  /** Called again when steps have run, as they may have changed the target. */
  plan(suspects: readonly string[]): Promise<Plan>;
  /** It changes nothing that an application reads. */
  readonly hasNoSteps?: boolean;
  /** A rollback that leaves another run standing, even if no file differs. */
  readonly isOtherRun?: boolean;
  /** What the release ships, but for the file sets that rest. */
  desiredTree?(): DesiredTree;
  /** Lists the sources again, once the tasks that build them have run. */
  collectAgain?(): Promise<void>;
  /** What stays held back from before, whatever the plan adds to it. */
  held?(): IndexHeader['held'];
  /** The paths that the last plan could not put back. */
  unrestored?(): readonly string[];
  /** True if the next plan will leave out the paths that this error is about. */
  goAround?(error: unknown): boolean;
  /** Stores what later merges start from. */
  keepBases?(): void;
  /** Stores more that going back will need among the merge bases, and returns the hashes. */
  keepCopies?(): string[];
  /** Adds files to the run's entry in the history while that is a draft, so that no crash can part them from it. */
  addToEntry?(directory: string): void;
  /** Called once the index says what `plan` wanted, to note what the next run need not read. */
  noteResting?(plan: Plan, isIndexNew: boolean): void;
}

export interface Intent extends Pick<PlanInput, 'isObsolete'> {
  readonly tree?: DesiredTree;
  /** Without them, everything is overwritten. */
  readonly handlers?: Handlers;
  /** The files whose local edits are merged in already. */
  readonly merged?: ReadonlyMap<string, Uint8Array>;
  readonly purgeUnknownFiles?: boolean;
}

export interface Planner {
  readonly disk: Disk;
  makePlan(): Promise<Plan>;
}

/** Looks at the target once, to plan against what it saw. */
export async function plannerFor(
  session: Session,
  index: Index,
  suspects: readonly string[],
  intent: Intent,
): Promise<Planner> {
  const { tree, handlers, isObsolete, purgeUnknownFiles = false } = intent;
  const known = { desired: tree?.entries ?? new Map(), records: index.records };
  const { localDirectory, shareDirectory } = session.config ?? index.header ?? {};
  const foldsCase = [...new Set([localDirectory, shareDirectory])].some((target) => target && ignoresCase(target));
  if (foldsCase) throwProblems((await import('../plan/unfit-paths')).unfitPaths(known));
  const disk = await observe(tree, index, suspects, session);
  session.options.stopwatch.lap('observe');
  const context = handlers && {
    handlers,
    bases: new MergeBases(session.site.stateDirectory),
    limits: session.limits,
    location: session.site,
  };
  const input: PlanInput = {
    ...known,
    disk,
    isObsolete,
    purgeUnknownFiles,
    isKept: handlers && ((path) => handlers.says('keepOnUndeploy', path)),
    asideOf: (path) => asidePathOf(session.site, path),
    async decide(conflict) {
      const bytes = intent.merged?.get(conflict.path);
      if (bytes) return { action: 'write', bytes };
      return context ? decide(conflict, context) : { action: 'overwrite' };
    },
  };
  const plan = foldsCase ? (await import('../plan/respell')).makePlanIgnoringCase : makePlan;
  return { disk, makePlan: () => plan(input) };
}

/** A directory that only comes and goes with what is in it is not worth a line of its own. */
export function visibleChanges(changes: readonly PathChange[]): readonly PathChange[] {
  const isImplied = ({ type, action, task }: Change): boolean =>
    type === 'directory' && action !== 'update' && !task.endsWith(':deployDirectories');
  if (!changes.some(isImplied)) return changes;
  const parents = new Set<string>();
  for (const { path, after } of changes) parents.add(after?.parent?.path ?? parentOf(path));
  return changes.filter((change) => !isImplied(change) || !parents.has(change.path));
}
