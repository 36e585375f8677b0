import type { RunReport } from '../api/results';
import type { Change } from '../api/tasks';
import type { ProjectGraph } from '../model/project-node';
import type { PathChange } from '../plan/plan';
import type { RunSummary } from '../state/history';
import type { Index } from '../state/records';
import { declarationDiff, isDeclaration } from './describe-declaration';
import { largePlan, sumUp } from './sum-up';

export interface RunResult extends RunReport {
  readonly command: RunSummary['command'];
  readonly dryRun: boolean;
  readonly changes: readonly (Change | PathChange)[];
  /** The projects that were planned, where scripts have run. */
  readonly graph?: ProjectGraph;
  /** The index that the run was planned against. */
  readonly index: Index;
}

/** What `--json` prints and `stowline/run` returns. */
export function reportOf(result: RunResult, diffs?: ReadonlyMap<Change, string>): RunReport {
  const { command, dryRun, graph, index, changes, ...rest } = result;
  return {
    changes: changes.map((change) => {
      const { action, path, task, type, owner, layout } = change;
      const innerFiles = 'after' in change ? change.after?.innerFiles : undefined;
      const diff = dryRun && isDeclaration(change) ? declarationDiff(change, index) : diffs?.get(change);
      return { action, path, task, type, owner, layout, innerFiles, diff };
    }),
    ...rest,
    summary: dryRun && changes.length > largePlan ? sumUp(changes) : undefined,
  };
}

export async function diffsOf({ changes, index }: RunResult): Promise<Map<Change, string>> {
  const { diffOf } = await import('../plan/diff');
  const diffs = new Map<Change, string>();
  for (const change of changes) if ('before' in change) diffs.set(change, await diffOf(change, index));
  return diffs;
}
