import type { Step } from '../../api/steps';
import { projectOfTask, rootPath } from '../../model/task-names';
import { copiedFrom } from '../origin';
import { accountOf } from '../processes/account';
import { actionType } from '../resource-types';
import type { Moment } from '../specs';
import type { Changes, RuntimeRun } from './changes';
import { type Action, functionOf, runAction } from './run-action';

/** Followed by the whole action, as it has left the index by the time that it runs. */
const owedAfterUndeploy = 'afterUndeploy ';

const projectOf = ({ task }: Action): string => projectOfTask(task);

/** The root's actions enclose the components'. Those of one project keep their order either way. */
function inOrder(actions: readonly Action[], root: 'first' | 'last', isRemoval: boolean): Action[] {
  const components = [...new Set(actions.map(projectOf))].filter((project) => project !== rootPath);
  if (isRemoval) components.reverse();
  const projects = root === 'first' ? [rootPath, ...components] : [...components, rootPath];
  return projects.flatMap((project) => actions.filter((action) => projectOf(action) === project));
}

function canRun(action: Action, run: RuntimeRun): boolean {
  const original = copiedFrom(action.spec, run);
  const hasWork = action.spec.command !== undefined || functionOf(action, run.root) !== undefined;
  const reason = original
    ? `it was deployed with the state in ${original}, of which this is a copy`
    : 'it is a function, and its version of the script is not at hand';
  if (original || !hasWork) run.reporter.warn(`The action ${action.path} is left out: ${reason}.`);
  return !original && hasWork;
}

const phases: Readonly<Record<Moment, Step['phase']>> = {
  validate: 'validate',
  beforeDeploy: 'before',
  beforeUndeploy: 'before',
  afterUndeploy: 'after',
  afterDeploy: 'after',
  onError: 'error',
};

/** `affected` are the executables that the run starts or reloads, perhaps for another project's files. */
export function actionSteps(
  run: RuntimeRun,
  changes: Changes,
  affected: readonly { path: string }[],
): Record<Moment, Step[]> {
  const { command, reverting, owed, root } = run;
  const deployed = run.resources(actionType, 'after');
  const isDue = (action: Action): boolean => changes.touches(projectOf(action)) || changes.has(actionType, action);
  const keyOf = ({ path }: Action): string => `action ${path}`;
  // A rollback cannot tell a component that leaves from one whose earlier version had no actions, so it undeploys none.
  const hasLeft = (action: Action): boolean =>
    !deployed.some(({ path }) => path === action.path) &&
    (command === 'undeploy' || (command === 'deploy' && !root?.find(projectOf(action))));
  const leaving = run.resources(actionType, 'before').filter(hasLeft);
  const unfinished = [...owed]
    .filter((key) => key.startsWith(owedAfterUndeploy))
    .map((key) => JSON.parse(key.slice(owedAfterUndeploy.length)) as Action)
    .filter((action) => hasLeft(action) && !leaving.some(({ path }) => path === action.path));

  // They were remembered in the order of removal.
  const unfinishedAsDeployed = inOrder(unfinished, 'first', true);

  const steps = (moment: Moment, actions: readonly Action[], more?: (action: Action) => Partial<Step>): Step[] => {
    const isBefore = moment === 'validate' || phases[moment] === 'before';
    const chosen = actions.filter((action) => action.spec.moment === moment && canRun(action, run));
    // An account that cannot be used is best found before anything changes.
    if (command !== 'undeploy' && !reverting)
      for (const { path, spec } of chosen) accountOf(`action ${path}`, spec.user);
    return inOrder(chosen, isBefore ? 'first' : 'last', moment.endsWith('Undeploy')).map((action) => ({
      phase: phases[moment],
      description: `action ${action.path}`,
      details: { ...action.spec, run: functionOf(action, root)?.toString() },
      run: (context) => runAction(action, run, context),
      ...more?.(action),
    }));
  };
  const isOwed = (action: Action): boolean => owed.has(keyOf(action));
  const due = command === 'undeploy' ? [] : deployed.filter(isDue);
  const dueOrOwed = command === 'undeploy' ? [] : deployed.filter((action) => isDue(action) || isOwed(action));
  // An owed step is the rest of a run that changed something, and may fail as that one could.
  const mayFail = owed.size > 0 && run.changes.length === 0 ? deployed : due;
  const needsValidation = (action: Action): boolean =>
    run.validatesAll ||
    isDue(action) ||
    affected.some(({ path }) => [rootPath, projectOfTask(path)].includes(projectOf(action)));
  return {
    // Nothing may stand in the way back from a failed release, and the run that failed has its own `onError`.
    validate: steps('validate', reverting || command === 'undeploy' ? [] : deployed.filter(needsValidation)),
    beforeDeploy: steps('beforeDeploy', reverting ? [] : due),
    onError: steps('onError', reverting ? [] : [...mayFail, ...leaving]),
    afterDeploy: steps('afterDeploy', dueOrOwed, (action) => ({ remember: keyOf(action), revertOnFailure: true })),
    beforeUndeploy: steps('beforeUndeploy', leaving),
    afterUndeploy: steps('afterUndeploy', [...unfinishedAsDeployed, ...leaving], (action) => ({
      remember: owedAfterUndeploy + JSON.stringify(action),
      revertOnFailure: true,
    })),
  };
}
