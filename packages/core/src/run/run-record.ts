import { hostname } from 'node:os';
import { relative } from 'node:path';
import type { ModuleChange } from '../api/results';
import type { Change } from '../api/tasks';
import { runningUser } from '../model/project-node';
import type { Plan } from '../plan/plan';
import { moduleKey } from '../repository/module-id';
import { adoptionIn } from '../state/adoption';
import {
  addVoidEntry,
  type HistoryEntry,
  type RunSummary,
  readHistory,
  readLastRun,
  rewriteEntry,
} from '../state/history';
import { chainOf, isRepair, standingRun } from '../state/history-chain';
import { encodeIndex, indexFile, readIndex } from '../state/index-file';
import { MergeBases } from '../state/merge-bases';
import { pruneHistory } from '../state/prune-history';
import { Flag, type IndexHeader } from '../state/records';
import { sweepHistory } from '../state/sweep-history';
import { errorMessage, type Problem } from '../support/error';
import { namesIn, readIfPresent, replacePrivate, statIfPresent } from '../support/files';
import { redact } from '../support/secrets/registry';
import { identityOf } from './identity';
import { adoptsOrForgets, heldBy, isOtherRelease, keepsRelease } from './judge-plan';
import type { PreparedRun } from './prepared-run';
import type { Session } from './session';
import type { RunStep } from './steps';

const defaultKeepHistory = 5;

export function moduleChanges(before: IndexHeader | undefined, after: IndexHeader | undefined): ModuleChange[] {
  const revisions = (header: IndexHeader | undefined): Map<string, string> =>
    new Map([
      ...(header?.components ?? []).map((module) => [moduleKey(module), module.revision] as const),
      ...(header?.fileSets ?? []).map(({ name, version }) => [name, version] as const),
    ]);
  const [from, to] = [revisions(before), revisions(after)];
  return [...new Set([...to.keys(), ...from.keys()])]
    .map((module) => ({ module, from: from.get(module), to: to.get(module) }))
    .filter((change) => change.from !== change.to);
}

export interface Failure {
  readonly plan: Plan;
  readonly changes: readonly Change[];
  readonly isInterrupted: boolean;
  readonly step: RunStep | undefined;
  /** A step has begun. A run that was refused before any did has left no trace, and gets none in the history. */
  readonly hasActed: boolean;
}

/** A run's entry in the history: written with its files, and completed when it ends. */
export class RunRecord {
  /** Set once the run's files are in place. */
  id: number | undefined;
  private history: HistoryEntry[] | undefined;
  private isWritten = false;

  constructor(
    private readonly session: Session,
    private readonly run: PreparedRun,
  ) {}

  /** The history as the run found it. */
  open(): HistoryEntry[] {
    this.history ??= readHistory(this.session.site.stateDirectory);
    return this.history;
  }

  /**
   * The entry that a failed check undoes. A run with no change of its own may be the rest of one that was cut short,
   * and then answers for that, unless going back would leave nothing.
   */
  get undoable(): number | undefined {
    const last = this.open().at(-1);
    const isResumed = last?.outcome === 'unfinished' && last.command === 'deploy' && !last.isVoid && last.found > 0;
    return this.id ?? (isResumed && !this.run.tasks ? last.id : undefined);
  }

  /** Changes the target and the index. A run that changes nothing makes no entry. */
  async apply(plan: Plan, changes: readonly Change[], hasLaterSteps: boolean): Promise<void> {
    const { session, run } = this;
    const { site, options } = session;
    const { index } = run.state;
    if (!run.header) return;
    const header = { ...run.header, held: heldBy(run, plan) };
    const headerAfter = (): IndexHeader => ({ ...header, localInode: statIfPresent(header.localDirectory)?.ino });
    run.keepBases?.();
    const returns = run.command === 'revert' || (run.command === 'rollback' && run.isOtherRun);
    if (changes.length === 0 && !returns && !adoptsOrForgets(plan, index) && !isOtherRelease(index.header, header)) {
      const isCurrent = plan.records.size === 0 && JSON.stringify(headerAfter()) === JSON.stringify(index.header);
      if (!isCurrent) replacePrivate(indexFile(site), encodeIndex(headerAfter(), index, plan.records), options.sync);
      run.noteResting?.(plan, !isCurrent);
      return;
    }
    const summary: RunSummary = {
      ...this.summaryOf(plan, changes),
      outcome: hasLaterSteps ? 'unfinished' : 'passed',
      isVoid: (run.command === 'revert' && run.unrestored?.().length === 0) || undefined,
      tookOver: this.takesOver(plan) || undefined,
      leftBehind: this.leftBehind(plan),
      bases: [...this.keepBases(plan), ...(run.keepCopies?.() ?? [])],
    };
    const isRepair = (): boolean =>
      run.command === 'deploy' && summary.found > 0 && !this.isAsAdopted() && keepsRelease(index, header, plan);
    const { applyPlan } = await import('../apply/transaction');
    const { keepShipped, makeAsideFolders } = await import('./keep-shipped');
    makeAsideFolders(site, plan);
    run.addToEntry?.(new (await import('../apply/journal')).RunFiles(site).entry);
    await applyPlan({
      ...session,
      location: site,
      index,
      plan,
      headerAfter,
      summary,
      restores: () => (isRepair() || run.command === 'restore' ? summary.found : run.restores),
      flush: options.sync,
      stopwatch: options.stopwatch,
    });
    this.id = summary.id;
    this.isWritten = true;
    run.noteResting?.(plan, true);
    this.whileTidying(() => keepShipped(site, plan, index, header));
  }

  /** For other installations that share files with this one. `taken` are those that were there before the run. */
  async announce(taken: readonly string[]): Promise<void> {
    const { session, run } = this;
    if (this.id === undefined || !run.header) return;
    (await import('./installations')).registerInstallation(session);
    const { rememberFoundInShare } = await import('./shared-claims');
    this.whileTidying(() => rememberFoundInShare(session, run.header as IndexHeader, taken));
  }

  /** All steps have passed. A full deploy that found the release in place thereby vouches for the run that brought it. */
  async pass(): Promise<void> {
    const { site } = this.session;
    const isFull = this.run.command === 'deploy' && !this.run.tasks;
    this.whileTidying(() => {
      if (this.id === undefined && (!isFull || readLastRun(site.stateDirectory)?.outcome === 'passed')) return;
      for (const entry of chainOf(readHistory(site.stateDirectory)).toReversed()) {
        if (entry.outcome !== 'passed' && (entry.id === this.id || (isFull && entry.command === 'deploy')))
          this.rewrite({ ...entry, outcome: 'passed' });
        if (!isFull || !isRepair(entry)) break;
      }
    });
    if (this.run.command !== 'revert') await this.tidy();
  }

  fail([first]: readonly Problem[], { plan, changes, isInterrupted, step, hasActed }: Failure): void {
    const { site, options } = this.session;
    const message = redact(first?.message.split('\n')[0] ?? '');
    const error = first && { code: first.code, message, step: step && redact(step.description) };
    this.whileTidying(() => {
      const id = this.id ?? (step && (step.phase === 'verify' || step.revertOnFailure) ? this.undoable : undefined);
      const entry = id === undefined ? undefined : readHistory(site.stateDirectory).find((other) => other.id === id);
      if (entry) this.rewrite({ ...entry, outcome: isInterrupted ? 'unfinished' : 'failed', error });
      else if (hasActed && !isInterrupted && this.run.command !== 'revert') {
        const counts = { create: 0, update: 0, remove: 0 };
        const summary = {
          ...this.summaryOf(plan, changes),
          counts,
          saved: 0,
          outcome: 'failed',
          error,
          bases: [],
        } as const;
        addVoidEntry(site.stateDirectory, summary, options.sync);
        this.isWritten = true;
      }
    });
  }

  /** What has grown too old goes. Without the config it is not known how much is to be kept. */
  async tidy(): Promise<void> {
    const { site, config, options } = this.session;
    if (!config || !this.isWritten || this.run.command === 'revert') return;
    this.whileTidying(() => {
      const kept = pruneHistory(site, config.values.keepHistory ?? defaultKeepHistory, options.sync);
      new MergeBases(site.stateDirectory).keepOnly(() => {
        const indexed = [...readIndex(site).records.values()].filter(({ flags }) => flags & Flag.base);
        return new Set([...indexed.map(({ content }) => content), ...chainOf(kept).flatMap(({ bases }) => bases)]);
      });
    });
    await sweepHistory(site.stateDirectory).catch((error: unknown) => this.warnOfUpkeep(error));
  }

  private rewrite(entry: HistoryEntry): void {
    rewriteEntry(entry, this.session.options.sync);
    this.isWritten = true;
  }

  /** The history's upkeep must not hide how the run went. */
  private whileTidying(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.warnOfUpkeep(error);
    }
  }

  private warnOfUpkeep(error: unknown): void {
    this.session.reporter.warn(`The history could not be brought up to date: ${errorMessage(error)}`);
  }

  /** The first deployment after an adoption is no repair: it must be possible to go back past it. */
  private isAsAdopted(): boolean {
    return adoptionIn(this.open())?.id === standingRun(this.open());
  }

  private takesOver({ changes, records }: Plan): boolean {
    const { header, state } = this.run;
    if (state.index.records.size > 0 || state.index.skippedLines?.size || !header || chainOf(this.open()).length > 0)
      return false;
    const targets = [header.localDirectory, header.shareDirectory];
    return targets.some((target) => namesIn(target).length > 0) || records.size > changes.length;
  }

  /** Once the runs that it undid are pruned, nothing else tells these from the files that none of them had written. */
  private leftBehind({ notices, records }: Plan): string[] | undefined {
    const { header, records: indexed } = this.run.state.index;
    if (this.run.command !== 'rollback' || !header) return undefined;
    const isForgotten = (path: string): boolean => records.has(path) && !records.get(path);
    const paths = notices
      .filter(({ path, outcome }) => outcome === 'kept' && isForgotten(path))
      .filter(({ path }) => (indexed.get(path)?.flags ?? 0) & Flag.base)
      .map(({ path }) => relative(header.localDirectory, path));
    return paths.length > 0 ? paths : undefined;
  }

  /** Going back merges from the versions that the run replaces, and from the edits that it found in their place. */
  private keepBases({ records, left }: Plan): string[] {
    const { session, run } = this;
    const hashes = new Set<string>();
    for (const path of [...records.keys(), ...left.keys()]) {
      const record = run.state.index.records.get(path);
      if (!record || !(record.flags & Flag.base)) continue;
      hashes.add(record.content);
      const { actual, desired } = left.get(path) ?? {};
      const bytes =
        actual?.type === 'file' && (actual.size ?? 0) <= session.limits.filteredFileBytes && readIfPresent(path);
      if (!bytes || !actual.content || !desired?.content) continue;
      new MergeBases(session.site.stateDirectory).add(bytes);
      hashes.add(actual.content).add(desired.content);
    }
    return [...hashes];
  }

  private summaryOf(plan: Plan, changes: readonly Change[]): Omit<RunSummary, 'outcome' | 'bases'> {
    const { command, tasks, header, state } = this.run;
    const note = command === 'revert' ? undefined : this.session.options.note;
    const counts = { create: 0, update: 0, remove: 0 };
    for (const { action } of changes) counts[action]++;
    return {
      id: (this.open().at(-1)?.id ?? 0) + 1,
      found: chainOf(this.open()).at(-1)?.id ?? 0,
      time: new Date().toISOString(),
      user: process.env.SUDO_USER ? `${process.env.SUDO_USER} as ${runningUser()}` : runningUser(),
      host: hostname(),
      command,
      tasks,
      ...identityOf(header),
      message: note?.message && redact(note.message),
      plan: note?.plan,
      assembly: header?.assembly,
      modules: moduleChanges(state.index.header, header),
      counts,
      saved: plan.changes.filter(({ saves, before }) => saves && before).length,
    };
  }
}
