import type { Plan } from '../plan/plan';
import { Flag } from '../state/records';
import { throwProblems } from '../support/error';
import { formatMode } from '../support/modes';
import { isWindows, printablePath } from '../support/paths';
import { shellWord } from '../support/shell-word';
import type { Desired } from '../tasks/desired-tree';
import { isOpenToOthers } from '../tasks/note-copied-secrets';
import type { PreparedRun } from './prepared-run';
import type { Session } from './session';

/** The modes that handlers leave in place of the desired ones. */
function warnOfModes({ reporter }: Session, { state }: PreparedRun, { changes, left, notices }: Plan): void {
  const check = (desired: Desired, mode: number, wanted: number, found = mode): void => {
    const { path, type, flags, secretLines } = desired;
    if (type !== 'file' || mode === wanted || isWindows) return;
    const chmod = `chmod ${formatMode(wanted)} ${shellWord(path)}`;
    const isSecret = flags & Flag.secret || secretLines;
    const recorded = state.index.records.get(path)?.mode;
    if (isSecret && isOpenToOthers(desired, mode) && !isOpenToOthers(desired, wanted))
      reporter.warn(
        `${printablePath(path)} holds a secret, and its mode ${formatMode(mode)} lets every user read it. Run: ${chmod}`,
      );
    else if (wanted & ~mode && recorded === found)
      reporter.warn(
        `${printablePath(path)} has local edits, so it keeps its mode ${formatMode(mode)}. To open it as the release does, run: ${chmod}`,
      );
  };
  for (const { actual, desired } of left.values())
    if (actual.type === 'file') check(desired, actual.mode, desired.mode);
  const merged = new Set(notices.flatMap(({ path, outcome }) => (outcome === 'merged' ? path : [])));
  for (const { path, before, after, record } of merged.size > 0 ? changes : [])
    if (after && record && merged.has(path)) check(after, after.mode, record.mode, before?.mode);
}

/** Only a deploy is stopped: nothing may block the way back. */
function refuseConflicts(
  { options, config, reporter }: Session,
  { graph }: PreparedRun,
  { notices }: Plan,
  dryRun: boolean,
): void {
  const conflicts = notices.filter(({ outcome }) => outcome === 'conflict');
  if (conflicts.length === 0 || !(options.failOnConflict ?? (graph?.config ?? config)?.values.failOnConflict)) return;
  // A plan is how one looks at the conflict.
  if (dryRun && !options.failOnConflict) {
    reporter.warn("The config says 'failOnConflict', so the real run would be refused.");
    return;
  }
  throwProblems(
    conflicts.map(({ path, conflicts: where = [] }) => ({
      code: 'MERGE_CONFLICT',
      message: `${printablePath(path)} conflicts with the new version (${where.join(', ')}).`,
      hint: `Nothing has been changed. Edit the file, or choose --mine, --new or --tool for: deploy resolve ${shellWord(path)}`,
    })),
  );
}

/** What must be said or refused about the handlers' decisions before a plan is carried out. */
export function reviewPlan(session: Session, run: PreparedRun, plan: Plan, dryRun: boolean): void {
  if (run.command !== 'deploy') return;
  refuseConflicts(session, run, plan, dryRun);
  warnOfModes(session, run, plan);
}
