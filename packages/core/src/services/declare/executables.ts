import { constants } from 'node:os';
import type { Deployment } from '../../api/deployment';
import type { Project } from '../../api/project';
import type { ExecutableOptions, Executables, RestartSelection } from '../../api/runtime';
import { checkOptions } from '../../support/check-options';
import { StowlineError } from '../../support/error';
import { listOf } from '../../support/list-of';
import { executableType } from '../resource-types';
import type { ExecutableSpec, ForegroundSpec, ScriptedSpec } from '../specs';
import { ResourceList } from './resource-list';
import { commandKind, commandOf, invalid, launchKinds, launchOf } from './values';

const { failOn: failOnKind, ...otherLaunchKinds } = launchKinds;
const commonKinds = { ...otherLaunchKinds, restartOn: 'string|array|object', autoStart: 'boolean', log: 'string' };

function restartOnOf(what: string, d: Deployment, given: ExecutableOptions['restartOn']): ExecutableSpec['restartOn'] {
  if (given === undefined) return undefined;
  const selection = (
    typeof given === 'string' || Array.isArray(given) ? { include: given } : given
  ) as RestartSelection;
  checkOptions(`'restartOn' of ${what}`, selection, {
    dir: 'string',
    include: 'string|array',
    exclude: 'string|array',
  });
  const [include, exclude] = [selection.include, selection.exclude].map((patterns) =>
    patterns === undefined ? undefined : listOf(patterns),
  );
  if ([...(include ?? []), ...(exclude ?? [])].some((pattern) => typeof pattern !== 'string'))
    throw invalid(what, 'restartOn', 'has an entry that is no text', 'Give Ant patterns: a function cannot be stored.');
  return { dir: d.target.local(selection.dir ?? '.'), include, exclude };
}

type Control =
  Pick<ForegroundSpec, 'kind' | 'command' | 'stopSignal'> | Pick<ScriptedSpec, 'kind' | 'start' | 'stop' | 'status'>;

function controlOf(what: string, options: ExecutableOptions): Control {
  const required = `${commandKind}!`;
  if ('command' in options) {
    checkOptions(what, options, { ...commonKinds, command: required, stopSignal: 'string' });
    const { stopSignal = 'SIGTERM' } = options;
    if (!Object.hasOwn(constants.signals, stopSignal))
      throw invalid(what, 'stopSignal', `is '${stopSignal}'`, "Name a signal, such as 'SIGINT'.");
    return { kind: 'foreground', command: commandOf(what, 'command', options.command), stopSignal };
  }
  checkOptions(what, options, {
    ...commonKinds,
    failOn: failOnKind,
    start: required,
    stop: required,
    status: required,
  });
  return {
    kind: 'scripted',
    start: commandOf(what, 'start', options.start),
    stop: commandOf(what, 'stop', options.stop),
    status: commandOf(what, 'status', options.status),
  };
}

export function declareExecutables(project: Project, d: Deployment): Executables {
  const list = new ResourceList(project, d, executableType, 'deployExecutables');
  return list.container({
    add(name: string, options: ExecutableOptions): void {
      const what = `the executable '${name}'`;
      if (typeof options !== 'object' || !options || 'command' in options === 'start' in options) {
        throw new StowlineError({
          code: 'INVALID_OPTION',
          message: `The executable '${name}' needs either 'command', or 'start', 'stop' and 'status'.`,
          hint: "'command' is for a program that stays in the foreground.",
        });
      }
      const control = controlOf(what, options);
      const { launch, unstored } = launchOf(what, project, options, 60);
      const { restartOn, autoStart = true, log } = options;
      const common = { restartOn: restartOnOf(what, d, restartOn), autoStart, log: log && d.target.local(log) };
      list.add(name, { ...launch, ...control, ...common }, unstored);
    },
  });
}
