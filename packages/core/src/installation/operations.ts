import type { DeployOptions, PlanOptions } from '../api/installation';
import type { AdoptReport } from '../api/results';
import { runningRelease } from '../fleet/release/running-release';
import { type Listing, writeListing } from '../run/listing';
import { readRuns } from '../run/read-runs';
import { rollBack, undeploy } from '../run/rollback/go-back';
import type { RunResult } from '../run/run-result';
import { deploy } from '../run/run-tasks';
import { type RunOptions, type Session, withConfig, withState } from '../run/session';
import type { RuntimeStatus } from '../services/control';
import type { HistoryEntry } from '../state/history';
import { invalid } from '../support/check-options';

interface DryRun {
  readonly dryRun?: boolean;
}

function noted(options: RunOptions, message: string | undefined): RunOptions {
  return message ? { ...options, note: { message } } : options;
}

/** What can be done to an installation. The commands print these results, and `stowline/run` returns them. */
export const operations = {
  async plan(options: RunOptions, { out, sign }: PlanOptions): Promise<RunResult> {
    if (out !== undefined) return (await import('../review/save-plan')).savePlan(options, out, sign);
    if (sign !== undefined) throw invalid('Only a plan that is saved can be signed.', "Name its file with 'out'.");
    return withConfig(options, (session) => deploy(session, true));
  },

  async deploy(given: RunOptions, { dryRun = false, plan, message }: DeployOptions): Promise<RunResult> {
    const options = noted(given, message);
    if (plan === undefined) return withConfig(options, (session) => deploy(session, dryRun), { runsAll: !dryRun });
    const { applySavedPlan } = await import('../review/apply-saved-plan');
    return applySavedPlan(options, plan, { dryRun, partOf: runningRelease()?.planHash });
  },

  adopt: (options: RunOptions, { dryRun = false, message }: DeployOptions): Promise<AdoptReport> =>
    withConfig(noted(options, message), async (session) =>
      (await import('../run/takeover/adopt')).adopt(session, dryRun),
    ),

  undeploy: (options: RunOptions, { dryRun = false }: DryRun): Promise<RunResult> =>
    withState(options, (session) => undeploy(session, dryRun)),

  rollback: (options: RunOptions, { to, dryRun = false }: DryRun & { readonly to?: number }): Promise<RunResult> =>
    withState(options, (session) => rollBack(session, to, dryRun)),

  listing: (options: RunOptions, verify: boolean): Promise<Listing & { session: Session }> =>
    withState(options, async (session) => ({ ...(await writeListing(session, verify)), session })),

  history: (options: RunOptions): Promise<{ history: HistoryEntry[]; session: Session }> =>
    withState(options, async (session) => ({ history: readRuns(session), session })),

  status: (options: RunOptions, names: readonly string[]): Promise<RuntimeStatus> =>
    withState(options, async (session) => (await import('../services/control')).runtimeStatus(session, names)),
};
