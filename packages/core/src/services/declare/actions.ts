import type { Deployment } from '../../api/deployment';
import type { Project } from '../../api/project';
import type { ActionOptions, Actions } from '../../api/runtime';
import { checkOptions } from '../../support/check-options';
import { StowlineError } from '../../support/error';
import { sha256 } from '../../support/hash';
import { actionType } from '../resource-types';
import type { Moment } from '../specs';
import { ResourceList } from './resource-list';
import { commandKind, commandOf, invalid, launchKinds, launchOf } from './values';

export function declareActions(project: Project, d: Deployment): Actions {
  const list = new ResourceList(project, d, actionType, 'deployActions');
  const at =
    (moment: Moment) =>
    (name: string, options: ActionOptions): void => {
      const what = `the action '${name}'`;
      checkOptions(what, options, { ...launchKinds, command: commandKind, run: 'function' });
      const { command, run } = options;
      if ((command === undefined) === (run === undefined)) {
        const message = `The action '${name}' needs either 'command' or 'run'.`;
        throw new StowlineError({ code: 'INVALID_OPTION', message, hint: "Give a command, or a function as 'run'." });
      }
      if (run && options.user !== undefined)
        throw invalid(what, 'user', 'is set on a function', "A function runs inside Stowline: give a 'command'.");
      const { launch, unstored } = launchOf(what, project, options, 600);
      const work =
        command === undefined
          ? { functionHash: sha256(String(run)) }
          : { command: commandOf(what, 'command', command) };
      list.add(name, { ...launch, moment, ...work }, { ...unstored, run });
    };
  return list.container({
    beforeDeploy: at('beforeDeploy'),
    afterDeploy: at('afterDeploy'),
    beforeUndeploy: at('beforeUndeploy'),
    afterUndeploy: at('afterUndeploy'),
    onError: at('onError'),
  });
}
