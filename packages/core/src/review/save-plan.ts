import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import type { LoadedConfig } from '../config/load-config';
import type { ModuleChoice } from '../resolve/resolution';
import type { Overseer, PlannedDeployment } from '../run/overseer';
import type { RunResult } from '../run/run-result';
import { deploy } from '../run/run-tasks';
import { type RunOptions, withConfig } from '../run/session';
import { realPathOf, statIfPresent } from '../support/files';
import { sha256 } from '../support/hash';
import { isWithin } from '../support/paths';
import { describePlan } from './describe-plan';
import { Digests } from './digests';
import { listed } from './listed';
import { Places } from './places';
import { formatPlan, planNotWritten, readPlanBytes, writePlanFile } from './plan-file';
import { PlanKey } from './plan-key';
import type { SavedPlan } from './saved-plan';

/** A slip in `--out` must not cost a script or a deployed file. */
export function refuseOtherFile(file: string, { localDirectory, shareDirectory, site }: LoadedConfig): void {
  const holder = [localDirectory, shareDirectory, site.stateDirectory].find((folder) =>
    isWithin(realPathOf(folder), realPathOf(file)),
  );
  if (holder) throw planNotWritten(file, `it lies in ${holder}, which a plan does not change`);
  const stats = statIfPresent(file);
  if (stats && !stats.isFile()) throw planNotWritten(file, 'it is not a file');
  if (stats?.size && !/"format":\s*"stowline-[\w-]*plan"/.test(readPlanBytes(file).toString('utf8', 0, 200)))
    throw planNotWritten(file, 'it exists, and is no plan');
}

class Recorder implements Overseer {
  plan: SavedPlan | undefined;
  private readonly selectors = new Map<string, ModuleChoice>();
  readonly choices: Overseer['choices'] = { note: (asked, choice) => void this.selectors.set(asked, choice) };

  async planned(deployment: PlannedDeployment): Promise<void> {
    const { site, config, reporter } = deployment.session;
    const places = new Places(config as LoadedConfig);
    const digests = new Digests(places, () => PlanKey.readOrCreate(site.stateDirectory));
    const selectors = Object.fromEntries([...this.selectors].sort(([a], [b]) => (a < b ? -1 : 1)));
    this.plan = await describePlan(deployment, places, digests, selectors);
    if (!digests.key && digests.secretSubjects.size > 0)
      reporter.warn(
        `No key can be kept in ${site.stateDirectory}, so the plan will not notice a change to the secrets in ${listed(digests.secretSubjects, places)}.`,
      );
  }
}

/** Plans a deployment, and writes it down for `applySavedPlan`. */
export async function savePlan(options: RunOptions, out: string, sign: string | undefined): Promise<RunResult> {
  const key = sign && resolve(options.workingDirectory, sign);
  const signing = sign === undefined ? undefined : await import('../support/signatures/sign');
  signing?.checkSigningKey(sign?.includes('\n') ? sign : (key ?? ''));
  const file = resolve(options.workingDirectory, out);
  const recorder = new Recorder();
  return withConfig({ ...options, overseer: recorder }, async (session) => {
    refuseOtherFile(file, session.config);
    const result = await deploy(session, true);
    const text = formatPlan(recorder.plan as SavedPlan);
    const [signature] = (await signing?.signContents(key as string, [text])) ?? [];
    writePlanFile(file, text);
    if (signature) writePlanFile(`${file}.sig`, signature);
    else rmSync(`${file}.sig`, { force: true });
    return { ...result, plan: { file, sha256: sha256(text) } };
  });
}
