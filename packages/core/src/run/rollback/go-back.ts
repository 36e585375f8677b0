import { readHistory } from '../../state/history';
import { evaluateInstalled } from '../evaluate';
import { refuseOtherIdentity } from '../identity';
import { carryOut } from '../lifecycle';
import { withOpenState } from '../open-state';
import { prepareUndeploy } from '../prepare-undeploy';
import type { RunResult } from '../run-result';
import type { Session } from '../session';
import { chooseRollbackTarget, prepareRollback } from './prepare-rollback';
import { chooseSaved, listSaved, prepareRestore } from './restore';

/** Removes what the index holds. Like the others here, it needs neither repository nor cache. */
export function undeploy(session: Session, dryRun: boolean): Promise<RunResult> {
  return withOpenState(session, dryRun, async (state) => {
    refuseOtherIdentity(session.options, state.index.header);
    const installed = await evaluateInstalled(session, state.index.header);
    return carryOut(session, await prepareUndeploy(session, state, installed), dryRun);
  });
}

export function rollBack(session: Session, id: number | undefined, dryRun: boolean): Promise<RunResult> {
  return withOpenState(session, dryRun, async (state) => {
    const history = readHistory(session.site.stateDirectory);
    const target = chooseRollbackTarget(history, id);
    const installed = await evaluateInstalled(session, state.index.header);
    return carryOut(
      session,
      await prepareRollback(session, state, installed, { history, target, command: 'rollback' }),
      dryRun,
    );
  });
}

/** Puts back the displaced edit of a path, or of all beneath it. */
export function restore(session: Session, path: string, id: number | undefined, dryRun: boolean): Promise<RunResult> {
  return withOpenState(session, dryRun, async (state) => {
    const history = readHistory(session.site.stateDirectory);
    const files = chooseSaved(listSaved(session, history), path, id);
    return carryOut(session, prepareRestore(session, state, files), dryRun);
  });
}
