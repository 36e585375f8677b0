import type { Deployment } from '../../api/deployment';
import type { Project } from '../../api/project';
import type { ExecutableOptions, Executables, ServiceExecutableOptions } from '../../api/runtime';
import { checkOptions } from '../../support/check-options';
import { StowlineError } from '../../support/error';
import { executableType } from '../resource-types';
import type { ExecutableSpec, ForegroundSpec, ScriptedSpec, UnitExecutableSpec } from '../specs';
import { type DeclaredUnits, unitNamePattern } from './declared-units';
import { reloadOf, selectionOf, signalOf } from './reload';
import { ResourceList } from './resource-list';
import { choiceOf, commandKind, commandOf, invalid, launchKinds, launchOf } from './values';

const { failOn: failOnKind, ...otherLaunchKinds } = launchKinds;
const selectionKind = 'string|array|object';
const commonKinds = {
  restartOn: selectionKind,
  reloadOn: selectionKind,
  reload: 'object',
  autoStart: 'boolean',
  timeout: 'number',
};
const loggedKinds = { ...otherLaunchKinds, ...commonKinds, log: 'string', logSize: 'number|boolean' };
const smallestLogSize = 1024;
/** Longer than the 90 s after which systemd gives up by default, so that it is systemd that says what went wrong. */
const unitTimeout = 100;

type Control =
  | Pick<ForegroundSpec, 'kind' | 'command' | 'stopSignal'>
  | Pick<ScriptedSpec, 'kind' | 'start' | 'stop' | 'status'>
  | Pick<UnitExecutableSpec, 'kind' | 'service' | 'scope' | 'sudo'>;

function unitControlOf(what: string, options: ServiceExecutableOptions, units: DeclaredUnits): Control {
  checkOptions(what, options, { ...commonKinds, service: 'string!', scope: 'string', sudo: 'boolean' });
  const windowsName = units.windowsNames.get(options.service);
  if (windowsName) return { kind: 'service', service: windowsName };
  const service = units.use(options.service);
  if (!unitNamePattern.test(service) || /@(\.service)?$/.test(service)) {
    const hint = "Name a service such as 'shop', or an instance of a template such as 'shop@blue'.";
    throw invalid(what, 'service', `is ${JSON.stringify(options.service)}`, hint);
  }
  const scope = options.scope && choiceOf(what, 'scope', options.scope, ['system', 'user']);
  return { kind: 'service', service, scope, sudo: options.sudo || undefined };
}

function controlOf(what: string, options: ExecutableOptions, units: DeclaredUnits): Control {
  const required = `${commandKind}!`;
  if ('service' in options) return unitControlOf(what, options, units);
  if ('command' in options) {
    checkOptions(what, options, { ...loggedKinds, command: required, stopSignal: 'string' });
    const stopSignal = signalOf(what, 'stopSignal', options.stopSignal ?? 'SIGTERM');
    return { kind: 'foreground', command: commandOf(what, 'command', options.command), stopSignal };
  }
  checkOptions(what, options, {
    ...loggedKinds,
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

function logOf(what: string, d: Deployment, options: ExecutableOptions): Pick<ExecutableSpec, 'log' | 'logSize'> {
  if ('service' in options) return {};
  const { log, logSize } = options;
  if (logSize !== undefined && logSize !== false && !(Number.isSafeInteger(logSize) && logSize >= smallestLogSize))
    throw invalid(what, 'logSize', `is ${logSize}`, `Give bytes, ${smallestLogSize} or more, or false.`);
  return { log: log && d.target.local(log), logSize };
}

export function declareExecutables(project: Project, d: Deployment, units: DeclaredUnits): Executables {
  const list = new ResourceList(project, d, executableType, 'deployExecutables');
  return list.container({
    add(name: string, options: ExecutableOptions): void {
      const what = `the executable '${name}'`;
      const forms = ['command', 'start', 'service'].filter((key) => key in Object(options));
      if (forms.length !== 1) {
        throw new StowlineError({
          code: 'INVALID_OPTION',
          message: `The executable '${name}' needs either 'command', or 'start', 'stop' and 'status', or 'service'.`,
          hint: "'command' is for a program that stays in the foreground, and 'service' for a systemd unit or a Windows service.",
        });
      }
      const control = controlOf(what, options, units);
      const { launch, unstored } = launchOf(what, project, options, control.kind === 'service' ? unitTimeout : 60);
      const common = {
        restartOn: selectionOf(what, 'restartOn', d, options.restartOn),
        autoStart: options.autoStart ?? true,
        ...logOf(what, d, options),
        reloadOn: selectionOf(what, 'reloadOn', d, options.reloadOn),
        reload: reloadOf(what, control.kind, options),
      };
      list.add(name, { ...launch, ...control, ...common }, unstored);
    },
  });
}
