import type { Plan } from '../../plan/plan';
import { readHistory } from '../../state/history';
import { chainOf } from '../../state/history-chain';
import { contentOf } from '../../state/records';
import type { Problem } from '../../support/error';
import { printablePath } from '../../support/paths';
import { problemsOf } from '../../support/problems-of';
import { noStamp } from '../../support/stamp';
import { loadState, type OpenState } from '../open-state';
import type { PreparedRun } from '../prepared-run';
import type { RunResult } from '../run-result';
import type { Session } from '../session';
import { prepareRollback } from './prepare-rollback';

export interface FailedRun {
  readonly run: PreparedRun;
  readonly plan: Plan;
  /** The entry to undo. Missing when the run changed nothing. */
  readonly id: number | undefined;
}

/** The backups that the failed run made are not in the index. With records, they are removed like its other files. */
function addBackups({ index }: OpenState, { changes }: Plan): string[] {
  return changes.flatMap(({ path, task, isBackup, after }) => {
    if (!isBackup || !after) return [];
    const { type, mode } = after;
    const content = contentOf(after);
    index.records.set(path, { type, content, mode, task, stamp: noStamp, origin: noStamp, flags: 0 });
    return [path];
  });
}

/** A file that the failed run merged differs from its record too, though nobody has edited it since. */
function withTrueEdits(back: Plan, failed: Plan): Plan {
  const written = new Map(failed.changes.map(({ path, after }) => [path, after?.content]));
  const changes = back.changes.map((change) =>
    change.saves && change.before?.content === written.get(change.path) ? { ...change, saves: false } : change,
  );
  return { ...back, changes };
}

function outcomeOf(unrestored: readonly string[], { changes }: RunResult): Problem {
  const hasSaved = changes.some((change) => 'saves' in change && change.saves);
  const saved = hasSaved ? " What was edited meanwhile is in the history: see 'deploy restore'." : '';
  if (unrestored.length === 0) {
    const message = `The deployment was rolled back, and the earlier state is in place again.${saved}`;
    return { code: 'ROLLED_BACK', message, hint: 'Mend the release and deploy again.' };
  }
  return {
    code: 'ROLLED_BACK',
    message: `The deployment was rolled back, but for what cannot be changed or has no whole copy: ${unrestored.map(printablePath).join(', ')}.${saved}`,
    hint: 'Deploy the earlier version or a mended release to replace these.',
  };
}

/** Puts back what a failed run found. Returns what to tell the operator. */
export async function revert(
  session: Session,
  failed: FailedRun,
  carryOut: (run: PreparedRun) => Promise<RunResult>,
): Promise<Problem[]> {
  if (failed.id === undefined) {
    session.reporter.warn("This run changed nothing, so nothing is undone. 'deploy rollback' leads further back.");
    return [];
  }
  try {
    session.reporter.info('Rolling back');
    const history = readHistory(session.site.stateDirectory);
    const target = chainOf(history).find(({ id }) => id === failed.id)?.found ?? 0;
    const state = loadState(session);
    const backups = addBackups(state, failed.plan);
    const installed = { graph: failed.run.graph, isComplete: true };
    const back = await prepareRollback(session, state, installed, { history, target, command: 'revert', backups });
    const plan = async (suspects: readonly string[]): Promise<Plan> =>
      withTrueEdits(await back.plan([...suspects, ...backups]), failed.plan);
    const result = await carryOut({ ...back, plan });
    return [outcomeOf(back.unrestored?.() ?? [], result)];
  } catch (error) {
    const hint = "Look at 'deploy history' and 'deploy listing' before going on.";
    return [
      { code: 'ROLLBACK_FAILED', message: 'Rolling the deployment back has failed too.', hint },
      ...problemsOf(error),
    ];
  }
}
