import { resolve } from 'node:path';
import type { LoadedConfig } from '../config/load-config';
import { sameMeaning } from '../plan/draft';
import type { PathChange, Plan } from '../plan/plan';
import type { Overseer, PlannedDeployment } from '../run/overseer';
import type { RunResult } from '../run/run-result';
import { deploy } from '../run/run-tasks';
import { type RunOptions, type Session, withConfig } from '../run/session';
import type { Index } from '../state/records';
import { isStowlineError, type Problem, StowlineError } from '../support/error';
import { sha256 } from '../support/hash';
import { printablePath } from '../support/paths';
import type { DesiredTree } from '../tasks/desired-tree';
import { checkSignature } from './check-signature';
import { compareModuleScripts, comparePlans, isSame } from './compare-plans';
import { describePaths } from './describe-paths';
import { describePlan } from './describe-plan';
import { Digests } from './digests';
import { listed } from './listed';
import { Places } from './places';
import { parsePlan, readPlanBytes } from './plan-file';
import { PlanKey } from './plan-key';
import type { SavedPlan } from './saved-plan';

const mostDifferencesNamed = 40;
/** The bits of a source's mode that come from the umask of whoever checked it out. */
const umaskBits = 0o022;
/** Planning passed once, so each of these says that something is no longer as it was. */
const signsOfChange = new Set(
  'SOURCE_NOT_FOUND SOURCE_CHANGED SCRIPT_NOT_FOUND IMPORT_NOT_FOUND SCRIPT_SYNTAX DUPLICATE_PATH TYPE_CONFLICT MODIFIED MERGE_CONFLICT TARGET_VANISHED OTHER_INSTALLATION VARIABLE_MISSING VARIABLES_NOT_FOUND MODULE_NOT_FOUND ARTIFACT_NOT_FOUND LOCK_OUTDATED LOCK_MISMATCH'.split(
    ' ',
  ),
);

export function isSignOfChange(code: string): boolean {
  return signsOfChange.has(code);
}

function withoutKeyed(plan: SavedPlan): SavedPlan {
  const strip = <Value extends { readonly keyed?: string }>(value: Value): Value => ({ ...value, keyed: undefined });
  const each = <Value>(
    table: Readonly<Record<string, Value>>,
    change: (value: Value) => Value,
  ): Record<string, Value> => Object.fromEntries(Object.entries(table).map(([name, value]) => [name, change(value)]));
  return {
    ...plan,
    scripts: each(plan.scripts, strip),
    variables: each(plan.variables, strip),
    declarations: each(plan.declarations, strip),
    paths: each(plan.paths, (path) => ({
      ...path,
      before: path.before && strip(path.before),
      after: path.after && strip(path.after),
    })),
  };
}

/** The planned changes that a later plan no longer makes, as when a task has built the installed file again. */
function droppedChanges(planned: readonly PathChange[], { changes, records }: Plan, index: Index): PathChange[] {
  const changed = new Set(changes.map(({ path }) => path));
  return planned.filter(({ path, type, after, record, isBackup }) => {
    if (isBackup || type === 'directory' || changed.has(path)) return false;
    const installed = records.has(path) ? records.get(path) : index.records.get(path);
    // A step may have made the change itself.
    if (!after) return installed !== undefined;
    return !sameMeaning(installed, record && { ...record, content: record.content ?? after.content });
  });
}

/** Lets a deployment go on only while it is the one that the plan describes. */
class Warden implements Overseer {
  hasAgreed = false;
  private key: PlanKey | undefined;
  private agreed: readonly PathChange[] = [];
  readonly choices: Overseer['choices'] = { recall: (asked) => this.saved.selectors[asked] };

  constructor(
    private saved: SavedPlan,
    private readonly file: string,
    readonly admitConfig: Overseer['admitConfig'],
  ) {}

  stale(differences: readonly string[], others: readonly Problem[] = []): StowlineError {
    const more = differences.length - mostDifferencesNamed;
    const lines = [...differences.slice(0, mostDifferencesNamed), ...(more > 0 ? [`… and ${more} more.`] : [])];
    const state = this.hasAgreed
      ? 'The steps before the change of files have run and caused this; no file has been deployed.'
      : 'Nothing has been changed.';
    const message = [`The plan ${this.file} is stale.`, ...lines].join('\n  ');
    const hint = `${state} Plan again with 'deploy plan --out', and review that.`;
    return new StowlineError({ code: 'PLAN_STALE', message, hint }, { others });
  }

  admitScripts(hashes: Readonly<Record<string, string>>): void {
    const planned = Object.entries(this.saved.moduleScripts).filter(([name]) => name in hashes);
    const differences = compareModuleScripts(Object.fromEntries(planned), hashes);
    if (differences.length > 0) throw this.stale(differences);
  }

  /** A checkout under another umask is the same checkout, and gets the modes that were planned. */
  collected({ config }: Session, tree: DesiredTree, { records }: Index): void {
    const places = new Places(config as LoadedConfig);
    for (const desired of tree.entries.values()) {
      if (desired.hasChosenMode || desired.type === 'link') continue;
      const saved = this.saved.paths[places.nameOf(desired.path)];
      const mode = saved?.outcome === 'merged' ? undefined : saved?.after?.mode;
      const planned = mode === undefined ? records.get(desired.path)?.mode : Number.parseInt(mode, 8);
      if (planned !== undefined && ((planned ^ desired.mode) & ~umaskBits) === 0) desired.mode = planned;
    }
  }

  async planned(deployment: PlannedDeployment): Promise<void> {
    const { site, config, reporter } = deployment.session;
    const found = PlanKey.read(site.stateDirectory);
    this.key = found?.id === this.saved.key ? found : undefined;
    if (!this.key) this.saved = withoutKeyed(this.saved);
    const places = new Places(config as LoadedConfig);
    const digests = new Digests(places, () => this.key);
    const now = await describePlan(deployment, places, digests, this.saved.selectors);
    const differences = comparePlans(this.saved, now, places);
    if (differences.length > 0) throw this.stale(differences);
    this.hasAgreed = true;
    this.agreed = deployment.plan.changes;
    if (!this.key && digests.secretSubjects.size > 0)
      reporter.warn(
        `The plan was not made with the key of ${site.stateDirectory}, so a change to the secrets in ${listed(digests.secretSubjects, places)} would go unnoticed. All else is as planned.`,
      );
  }

  /** The approved steps may do to the target what they like, but what is written is what the plan holds, no more and no less. */
  async plannedAgain(deployment: PlannedDeployment): Promise<void> {
    const { session, plan, run } = deployment;
    const places = new Places(session.config as LoadedConfig);
    const paths = await describePaths(deployment, places, new Digests(places, () => this.key));
    const unplanned = plan.changes.filter(({ path, after, isBackup }) => {
      if (isBackup || after?.type === 'directory') return false;
      const name = places.nameOf(path);
      const [saved, record] = [this.saved.paths[name], run.state.index.records.get(path)];
      if (!after) return saved ? saved.after !== undefined : record !== undefined;
      return saved?.after ? !isSame(saved.after, paths.get(name)?.after) : !sameMeaning(record, after);
    });
    unplanned.push(...droppedChanges(this.agreed, plan, run.state.index));
    if (unplanned.length > 0)
      throw this.stale(unplanned.map(({ path }) => `${printablePath(path)} would not become what was planned.`));
  }
}

interface PlanUse {
  readonly dryRun: boolean;
  /** The hash of a larger plan that holds this one, and whose signature has been checked. */
  readonly partOf?: string;
}

/** Deploys exactly what the plan in `given` describes, or nothing. */
export async function applySavedPlan(
  options: RunOptions,
  given: string,
  { dryRun, partOf }: PlanUse,
): Promise<RunResult> {
  const file = resolve(options.workingDirectory, given);
  const bytes = readPlanBytes(file);
  const saved = parsePlan(bytes, file);
  const plan = { file, sha256: partOf ?? sha256(bytes) };
  const warden = new Warden(saved, file, partOf ? undefined : (config) => checkSignature(file, bytes, config));
  const asPlanned: RunOptions = {
    ...options,
    ...Object.fromEntries(saved.allows.map((name) => [name, true])),
    planned: { environment: saved.environment, hostType: saved.hostType },
    overseer: warden,
    note: { plan: plan.sha256, ...options.note },
  };
  try {
    return { ...(await withConfig(asPlanned, (session) => deploy(session, dryRun), { runsAll: !dryRun })), plan };
  } catch (error) {
    if (warden.hasAgreed || !isStowlineError(error) || !isSignOfChange(error.code)) throw error;
    throw warden.stale([error.message.split('\n')[0] as string], error.problems);
  }
}
