import { hostname } from 'node:os';
import type { Change } from '../api/tasks';
import { runningUser } from '../model/project-node';
import { sameMeaning } from '../plan/draft';
import type { Plan } from '../plan/plan';
import { moduleKey } from '../repository/module-id';
import { confirm, pruneHistory, type RunSummary, readHistory } from '../state/history';
import { encodeIndex, indexFile, readIndex } from '../state/index-file';
import { MergeBases } from '../state/merge-bases';
import { Flag, type Index, type IndexHeader } from '../state/records';
import { errorMessage } from '../support/error';
import { replacePrivate, statIfPresent } from '../support/files';
import type { PreparedRun } from './prepared-run';
import type { Session } from './session';

const defaultKeepHistory = 5;

export function moduleChanges(before: IndexHeader | undefined, after: IndexHeader | undefined): RunSummary['modules'] {
  const revisions = (header: IndexHeader | undefined): Map<string, string> =>
    new Map((header?.components ?? []).map((module) => [moduleKey(module), module.revision]));
  const [from, to] = [revisions(before), revisions(after)];
  return [...new Set([...to.keys(), ...from.keys()])]
    .map((module) => ({ module, from: from.get(module), to: to.get(module) }))
    .filter((change) => change.from !== change.to);
}

/** Such a deploy is a repair. Going back to just before it would change nothing, so `rollback` passes over it. */
function onlyMendsDrift({ command, state: { index }, header }: PreparedRun, plan: Plan): boolean {
  const installed = (of: IndexHeader | undefined): string =>
    JSON.stringify([of?.assembly, of?.components, of?.resources]);
  if (command !== 'deploy' || installed(header) !== installed(index.header)) return false;
  for (const [path, record] of plan.records) if (!sameMeaning(index.records.get(path), record)) return false;
  return true;
}

function summaryOf({ site }: Session, run: PreparedRun, plan: Plan, changes: readonly Change[]): RunSummary {
  const { index } = run.state;
  const counts = { create: 0, update: 0, remove: 0 };
  for (const { action } of changes) counts[action]++;
  const bases: string[] = [];
  for (const path of plan.records.keys()) {
    const record = index.records.get(path);
    if (record && record.flags & Flag.base) bases.push(record.content);
  }
  return {
    id: (readHistory(site.stateDirectory).at(-1)?.id ?? 0) + 1,
    time: new Date().toISOString(),
    user: process.env.SUDO_USER ? `${process.env.SUDO_USER} as ${runningUser()}` : runningUser(),
    host: hostname(),
    command: run.command,
    tasks: run.tasks,
    assembly: run.header?.assembly,
    modules: moduleChanges(index.header, run.header),
    counts,
    saved: plan.changes.filter(({ saves, before }) => saves && before).length,
    bases,
  };
}

function adoptsOrForgets({ records }: Plan, index: Index): boolean {
  for (const [path, record] of records) {
    const before = index.records.get(path);
    if ((record ?? before)?.type !== 'directory' && !sameMeaning(before, record)) return true;
  }
  return false;
}

/** Changes the target and the index. Returns the id of the history entry; a run that changes nothing makes none. */
export async function writeChanges(
  session: Session,
  run: PreparedRun,
  plan: Plan,
  changes: readonly Change[],
  isConfirmed: boolean,
): Promise<number | undefined> {
  const { site, options } = session;
  const { header } = run;
  const { index } = run.state;
  if (!header) return undefined;
  const headerAfter = (): IndexHeader => ({ ...header, localInode: statIfPresent(header.localDirectory)?.ino });
  run.keepBases?.();
  if (changes.length === 0 && !adoptsOrForgets(plan, index) && run.command !== 'revert') {
    const isCurrent = plan.records.size === 0 && JSON.stringify(headerAfter()) === JSON.stringify(index.header);
    if (!isCurrent) replacePrivate(indexFile(site), encodeIndex(headerAfter(), index, plan.records), options.sync);
    run.noteResting?.(plan, !isCurrent);
    return undefined;
  }
  const summary = summaryOf(session, run, plan, changes);
  const { applyPlan } = await import('../apply/transaction');
  await applyPlan({
    ...session,
    location: site,
    index,
    plan,
    headerAfter,
    summary,
    restores: () => (summary.id > 1 && onlyMendsDrift(run, plan) ? summary.id - 1 : run.restores),
    isConfirmed,
    flush: options.sync,
    stopwatch: options.stopwatch,
  });
  run.noteResting?.(plan, true);
  return summary.id;
}

/** After a run whose steps have all passed: it now counts, and what has grown too old goes. */
export function settleHistory({ site, config, reporter }: Session, id: number): void {
  confirm(site.stateDirectory, id);
  // Without the config it is not known how much is to be kept.
  if (!config) return;
  try {
    const kept = pruneHistory(site.stateDirectory, config.values.keepHistory ?? defaultKeepHistory);
    new MergeBases(site.stateDirectory).keepOnly(() => {
      const indexed = [...readIndex(site).records.values()].filter(({ flags }) => flags & Flag.base);
      return new Set([...indexed.map(({ content }) => content), ...kept.flatMap(({ bases }) => bases)]);
    });
  } catch (error) {
    reporter.warn(`The run has succeeded, but old history could not be removed: ${errorMessage(error)}`);
  }
}
