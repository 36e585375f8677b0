import type { Deployment } from '../../api/deployment';
import type { Project } from '../../api/project';
import type { ActionOptions, Actions, ValidateOptions } from '../../api/runtime';
import { checkOptions } from '../../support/check-options';
import { StowlineError } from '../../support/error';
import { sha256 } from '../../support/hash';
import { listOf } from '../../support/list-of';
import { actionType } from '../resource-types';
import type { Moment } from '../specs';
import { ResourceList } from './resource-list';
import { commandKind, commandOf, invalid, launchKinds, launchOf } from './values';

export function declareActions(project: Project, d: Deployment): Actions {
  const list = new ResourceList(project, d, actionType, 'deployActions');
  const at =
    (moment: Moment) =>
    (name: string, options: ValidateOptions): void => {
      const what = `the action '${name}'`;
      const kinds = { ...launchKinds, command: commandKind, run: 'function' };
      if (moment === 'validate') checkOptions(what, options, { ...kinds, exclude: 'string|array' });
      else checkOptions<ActionOptions>(what, options, kinds);
      const exclude = options.exclude === undefined ? undefined : listOf(options.exclude);
      if (exclude?.some((pattern) => typeof pattern !== 'string'))
        throw invalid(what, 'exclude', 'has an entry that is no text', 'Give Ant patterns.');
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
      list.add(name, { ...launch, moment, ...work, exclude }, { ...unstored, run });
    };
  return list.container({
    validate: at('validate'),
    beforeDeploy: at('beforeDeploy'),
    afterDeploy: at('afterDeploy'),
    beforeUndeploy: at('beforeUndeploy'),
    afterUndeploy: at('afterUndeploy'),
    onError: at('onError'),
  });
}
