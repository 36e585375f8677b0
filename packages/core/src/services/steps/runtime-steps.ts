import type { PlannedRun, Step } from '../../api/steps';
import { readIndex } from '../../state/index-file';
import { hasSecretFiles } from '../indexed';
import { actionSteps } from './action-steps';
import { Changes } from './changes';
import { postinstallSteps } from './postinstall-steps';
import { ProcessSteps } from './process-steps';

/** All that is run around a change of files, in order. */
export function runtimeSteps(planned: PlannedRun): Step[] {
  const isDeploying = planned.command === 'deploy' || planned.reverting;
  const run = { ...planned, withholdsOutput: !isDeploying && hasSecretFiles(readIndex(planned)) };
  const changes = new Changes(run);
  const actions = actionSteps(run, changes);
  const processes = new ProcessSteps(run, changes);
  return [
    ...actions.beforeDeploy,
    ...actions.beforeUndeploy,
    ...processes.stops(),
    ...actions.afterUndeploy,
    ...actions.afterDeploy,
    ...processes.starts(),
    ...processes.checks(),
    ...postinstallSteps(run),
    ...processes.recovery(),
    ...actions.onError,
  ];
}
