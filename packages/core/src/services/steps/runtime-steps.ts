import type { PlannedRun, Step } from '../../api/steps';
import { readIndex } from '../../state/index-file';
import { isWindows } from '../../support/paths';
import { hasSecretFiles } from '../indexed';
import { actionSteps } from './action-steps';
import { Changes } from './changes';
import { postinstallSteps } from './postinstall-steps';
import { ProcessSteps } from './process-steps';
import { UnitSteps } from './unit-steps';

/** All that is run around a change of files, in order. */
export async function runtimeSteps(planned: PlannedRun): Promise<Step[]> {
  const isDeploying = planned.command === 'deploy' || planned.reverting;
  const run = { ...planned, withholdsOutput: !isDeploying && hasSecretFiles(readIndex(planned)) };
  const changes = new Changes(run);
  if (isWindows && run.command === 'deploy') (await import('../windows/refusals')).refuseWhatWindowsLacks(run);
  const units = await (isWindows ? (await import('../windows/service-steps')).ServiceSteps : UnitSteps).plan(run);
  const processes = await ProcessSteps.plan(run, changes, units);
  const actions = actionSteps(run, changes, processes.affected);
  return [
    ...actions.validate,
    ...units.preflights(processes.affected),
    ...actions.beforeDeploy,
    ...actions.beforeUndeploy,
    ...processes.stops(),
    ...units.removals(),
    ...units.installs(),
    ...actions.afterUndeploy,
    ...actions.afterDeploy,
    ...processes.starts(),
    ...processes.checks(),
    ...postinstallSteps(run, units.handled),
    ...processes.recovery(),
    ...actions.onError,
  ];
}
