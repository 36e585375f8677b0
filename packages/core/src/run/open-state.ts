import type { InterruptedRun } from '../api/results';
import { findInterruptedRun, recover } from '../apply/recover';
import { parseIndex, readIndexLines } from '../state/index-file';
import { acquireLock, liveLockHolder } from '../state/lock';
import type { Index } from '../state/records';
import { readRestingSets } from '../state/resting-file';
import { problemsOf } from '../support/problems-of';
import { RestingSets } from '../tasks/resting-sets';
import { startSurvey } from '../workers/survey';
import { refuseOtherInstallation, refuseVanishedTarget, refuseWrongUser } from './safety-checks';
import type { Session } from './session';

export interface OpenState {
  readonly index: Index;
  /** The indexed paths that their stamps do not vouch for. */
  suspects(): Promise<string[]>;
  /** Set for a full deployment, whose index then lacks the records of these sets. */
  readonly resting?: RestingSets;
  /** Recovered by a command that writes, and only reported by any other. */
  readonly interrupted?: InterruptedRun;
}

export interface StateUse {
  /** Reads every file, whatever its stamp says. */
  readonly verify?: boolean;
  /** File sets that have not changed are left unread. */
  readonly letsSetsRest?: boolean;
}

export function loadState(session: Session, { verify, letsSetsRest }: StateUse = {}): OpenState {
  const { site } = session;
  const opened = readIndexLines(site);
  const { stored } = opened;
  const suspects = startSurvey(stored, session, verify);
  const isInPlace = stored?.anchor.installationDirectory === site.installationDirectory;
  const sets = letsSetsRest && isInPlace ? readRestingSets(site, stored.lines.checksum) : new Map();
  const index = parseIndex(opened, sets);
  refuseOtherInstallation(session, index);
  session.options.stopwatch.lap('read index');
  return { index, suspects, resting: letsSetsRest ? new RestingSets(index, sets) : undefined };
}

/** Warns of a run that is under way or was cut short, and returns the latter. */
export function reportUnfinishedRun({ site, reporter }: Session): InterruptedRun | undefined {
  const holder = liveLockHolder(site.stateDirectory);
  if (holder?.pid === process.pid) return undefined;
  const run = holder ? undefined : findInterruptedRun(site);
  if (holder)
    reporter.warn(
      `Another run is changing this installation (pid ${holder.pid} on host ${holder.host}), so this may be out of date.`,
    );
  if (run)
    reporter.warn(
      `The ${run.command} of ${run.time} was interrupted. It will be ${run.outcome} by the next command that writes; until then this shows what it left.`,
    );
  return run;
}

/** Opens the state to change it: under the lock, with an interrupted run recovered. A dry run only looks. */
export async function withOpenState<Result>(
  session: Session,
  dryRun: boolean,
  use: (state: OpenState) => Promise<Result>,
  how?: StateUse,
): Promise<Result> {
  const { site, reporter, options, config } = session;
  const open = (interrupted: InterruptedRun | undefined): Promise<Result> => {
    const state = { ...loadState(session, how), interrupted };
    if (!dryRun && !config) refuseWrongUser(state.index.header?.user);
    if (!(dryRun && interrupted)) refuseVanishedTarget(session, state.index, state.resting);
    // A script that never answers must not keep the lock.
    return options.watch.waitFor(() => use(state), 'failure');
  };
  try {
    refuseWrongUser(config?.values.user);
  } catch (error) {
    if (!dryRun) throw error;
    reporter.warn(`${problemsOf(error)[0]?.message} The real run would be refused.`);
  }
  if (dryRun) return open(reportUnfinishedRun(session));

  const unlock = await acquireLock(site.stateDirectory);
  try {
    const run = await recover(site, options.sync, reporter);
    if (run) reporter.warn(`The ${run.command} of ${run.time} was interrupted, and has now been ${run.outcome}.`);
    if (run?.rescued) reporter.warn(`What was written in its files since is kept in ${run.rescued}.`);
    return await open(run);
  } finally {
    unlock();
  }
}
