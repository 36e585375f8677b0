import { readFileSync } from 'node:fs';
import { RealDisk } from '../plan/disk';
import { Draft } from '../plan/draft';
import { formerBases } from '../plan/former-bases';
import { finishPlan } from '../plan/make-plan';
import type { Plan } from '../plan/plan';
import { mergedMode } from '../plan/plan-leaf';
import { evaluateInstalled, withEvaluated } from '../run/evaluate';
import { carryOut } from '../run/lifecycle';
import { type OpenState, withOpenState } from '../run/open-state';
import { prepareDeploy } from '../run/prepare-deploy';
import type { RunResult } from '../run/run-result';
import type { Session } from '../run/session';
import { MergeBases } from '../state/merge-bases';
import { Flag, type IndexHeader, type IndexRecord, sameEntry, targetsOf } from '../state/records';
import { conflictedFileOf } from '../state/side-files';
import { StowlineError } from '../support/error';
import { sha256 } from '../support/hash';
import { printablePath } from '../support/paths';
import { shellWord } from '../support/shell-word';
import { noStamp } from '../support/stamp';
import { deployTask } from '../tasks/define-tasks';
import { newDesired } from '../tasks/desired-tree';
import { scheduleTasks } from '../tasks/schedule';
import { readSource } from '../workers/content-source';
import { spellingsOf } from './named-path';
import { type OpenConflict, openConflicts } from './open-conflicts';

export type Resolution = { readonly take: 'mine' | 'new' } | { readonly take: 'tool'; readonly tool?: string };

interface Conflict extends Omit<OpenConflict, 'other'> {
  /** Missing for one that a deploy would meet, as `--fail-on-conflict` writes nothing. */
  readonly other?: string;
  readonly next: Uint8Array;
  readonly header: IndexHeader;
}

/** The conflict that the next deploy would have at one of these paths. */
async function comingConflict(
  session: Session,
  state: OpenState,
  paths: readonly string[],
): Promise<Conflict | undefined> {
  const { config } = session;
  if (!config) return undefined;
  const configured = { ...session, config };
  return withEvaluated(configured, async (evaluated) => {
    const schedule = scheduleTasks(evaluated.graph.tasks, [deployTask]);
    const run = await prepareDeploy(configured, state, evaluated, schedule, { dryRun: true });
    const { notices, left } = await run.plan(await state.suspects());
    const path = notices.find((notice) => notice.outcome === 'conflict' && paths.includes(notice.path))?.path;
    const desired = path === undefined ? undefined : left.get(path)?.desired;
    if (!desired?.source || !run.header) return undefined;
    const next = readSource(desired.source);
    const { mode, flags, claimant, secretLines } = desired;
    const record = {
      type: 'file',
      content: sha256(next),
      mode,
      flags,
      task: claimant.task,
      stamp: noStamp,
      origin: noStamp,
    } as const;
    const header = state.index.header ?? {
      ...run.header,
      assembly: undefined,
      components: [],
      scripts: {},
      resources: [],
    };
    const known = secretLines ? { ...header.secretLines, [record.content]: secretLines.lines } : header.secretLines;
    return { path: desired.path, record, next, header: { ...header, secretLines: known } };
  });
}

async function findConflict(session: Session, state: OpenState, given: string): Promise<Conflict> {
  const { site } = session;
  const { index } = state;
  const paths = spellingsOf(given, session, index).map((path) => conflictedFileOf(site, path) ?? path);
  const all = openConflicts(site, index);
  const open = paths.map((path) => all.find((conflict) => conflict.path === path)).find(Boolean);
  // As it is on the disk: the operator may have done the merge in it.
  if (open && index.header) return { ...open, next: readFileSync(open.other), header: index.header };
  const coming = await comingConflict(session, state, paths);
  if (coming) return coming;
  throw new StowlineError({
    code: 'NO_CONFLICT',
    message: `${printablePath(paths[0] ?? given)} has no conflict.`,
    hint:
      all.length > 0
        ? `These have one: ${all.map(({ path }) => shellWord(path)).join(' ')}`
        : "'deploy plan' shows what the next deploy would do.",
  });
}

async function mergedByTool(
  session: Session,
  { index }: OpenState,
  { path, next }: Conflict,
  named?: string,
): Promise<Uint8Array> {
  const { site } = session;
  const { chooseTool, runMergeTool } = await import('./merge-tool');
  const started = index.records.get(path)?.content ?? formerBases(site)(path);
  const base =
    (started === undefined ? undefined : new MergeBases(site.stateDirectory).read(started)) ?? new Uint8Array();
  const local = readFileSync(path);
  return runMergeTool(chooseTool(named), path, { base, local, next }, site.stateDirectory, async () =>
    local.equals(readFileSync(path)) ? undefined : 'the file has been changed meanwhile',
  );
}

/** The index takes the new version for the one that was deployed, so later merges start from it. */
function planOf({ index }: OpenState, { path, other, record }: Conflict, bytes: Uint8Array | undefined): Plan {
  const { records } = index;
  const disk = new RealDisk(new Map(), new Set(), targetsOf(index.header));
  const decide = async (): Promise<{ action: 'keep' }> => ({ action: 'keep' });
  const draft = new Draft({
    desired: new Map(),
    records,
    disk,
    decide,
    isObsolete: () => false,
    purgeUnknownFiles: false,
  });
  const shipped = newDesired(path, undefined, 'file', record.mode, { task: record.task, running: true });
  Object.assign(shipped, { content: record.content, flags: record.flags, owner: record.owner });
  const actual = disk.hashed(path);
  if (actual?.type !== 'file') {
    const hint = "Run 'deploy deploy', which asks its handler what to do.";
    throw new StowlineError({ code: 'NO_CONFLICT', message: `${printablePath(path)} is no longer a file.`, hint });
  }
  const content = bytes ? sha256(bytes) : actual.content;
  const earlier: IndexRecord | undefined = records.get(path);
  // What holds none of the operator's text may be as open as the release says, unless they chose the mode.
  const isAsShipped = content === record.content && (!earlier || earlier.mode === actual.mode);
  const mode = !bytes ? actual.mode : isAsShipped ? record.mode : mergedMode(shipped, actual, earlier);
  const written = { ...shipped, mode, content, source: bytes && { bytes } };
  if (sameEntry(actual, written)) draft.accept(shipped, actual, earlier);
  else draft.write(shipped, actual, true, written);
  const side = other === undefined ? undefined : disk.hashed(other);
  if (other !== undefined && side) {
    draft.remove(other, record.task, side, side.content !== record.content);
    draft.records.set(other, undefined);
  }
  return finishPlan(draft);
}

/** A run of its own, under the lock and in the history. Where the file changes, it has a deploy's restarts and checks. */
export function resolveConflict(
  session: Session,
  given: string,
  resolution: Resolution,
  dryRun: boolean,
): Promise<RunResult & { readonly path: string }> {
  return withOpenState(session, dryRun, async (state) => {
    const conflict = await findConflict(session, state, given);
    const { path, record, next, header } = conflict;
    const byTool =
      resolution.take === 'tool' && !dryRun ? await mergedByTool(session, state, conflict, resolution.tool) : undefined;
    const bytes = resolution.take === 'mine' ? undefined : (byTool ?? next);
    const changesFile = planOf(state, conflict, bytes).changes.some((change) => change.path === path);
    const installed = changesFile ? await evaluateInstalled(session, state.index.header) : undefined;
    const run = {
      command: 'deploy',
      state,
      header,
      graph: installed?.graph,
      tasks: [record.task],
      hasNoSteps: !changesFile,
      resources: { changes: [], resources: header.resources },
      held: () => header.held?.filter((held) => held.path !== path),
      plan: async () => planOf(state, conflict, bytes),
      keepBases(): void {
        if (record.flags & Flag.base && sha256(next) === record.content)
          new MergeBases(session.site.stateDirectory).add(next);
      },
    } as const;
    return { ...(await carryOut(session, run, dryRun)), path };
  });
}
