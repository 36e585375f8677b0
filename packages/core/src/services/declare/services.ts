import { win32 } from 'node:path';
import type { Deployment } from '../../api/deployment';
import type { Project } from '../../api/project';
import type {
  InitdServiceOptions,
  Services,
  SystemdServiceOptions,
  UnitSection,
  WindowsServiceOptions,
} from '../../api/runtime';
import { checkOptions } from '../../support/check-options';
import { listOf } from '../../support/list-of';
import { serviceType } from '../resource-types';
import type { InitdSpec, ServiceSpec, SystemdSpec, WindowsSpec } from '../specs';
import { type DeclaredUnits, unitNamePattern } from './declared-units';
import { ResourceList, refuseSecrets } from './resource-list';
import { choiceOf, commandKind, commandOf, environmentOf, invalid } from './values';

const systemdKinds = {
  serviceName: 'string',
  description: 'string',
  command: `${commandKind}!`,
  scope: 'string',
  user: 'string',
  group: 'string',
  cwd: 'string',
  env: 'object',
  environmentFile: 'string',
  enabled: 'boolean',
  unit: 'object',
  service: 'object',
};

function plainName(what: string, key: string, name: string): string {
  if (/^\w[\w.-]{0,199}$/.test(name)) return name;
  throw invalid(what, key, `is ${JSON.stringify(name)}`, "Use at most 200 letters, digits, '_', '.' and '-'.");
}

function unitName(what: string, name: string): string {
  if (unitNamePattern.test(name)) return name;
  const hint = "Use at most 200 letters, digits, '_', '.' and '-', and a final '@' for a template.";
  throw invalid(what, 'serviceName', `is ${JSON.stringify(name)}`, hint);
}

/** A final backslash would join the next line of a unit to this one. */
function oneLine(what: string, key: string, text: string): string {
  if (!/\p{Cc}|\\\s*$/u.test(text)) return text;
  throw invalid(what, key, 'has a control character or ends in a backslash', 'Give one line of text.');
}

function sectionOf(what: string, key: string, section: UnitSection = {}): SystemdSpec['unit'] {
  const entries = Object.entries(section).map(([name, values]) => [
    plainName(what, key, name),
    listOf(values).map((value) => oneLine(what, `${key}.${name}`, String(value))),
  ]);
  return Object.fromEntries(entries);
}

function systemdSpec(what: string, name: string, options: SystemdServiceOptions, project: Project): SystemdSpec {
  checkOptions(what, options, systemdKinds);
  const { target } = project;
  const { serviceName = name, cwd = '.', environmentFile, enabled = true } = options;
  const scope = choiceOf(what, 'scope', options.scope ?? 'system', ['system', 'user']);
  const account = (key: 'user' | 'group', fallback: string | undefined): string | undefined => {
    if (scope === 'user' && options[key] !== undefined)
      throw invalid(what, key, 'is set on a user unit', 'A user unit runs as the user who installs it.');
    const value = scope === 'system' ? (options[key] ?? fallback) : undefined;
    return value && oneLine(what, key, value);
  };
  return {
    kind: 'systemd',
    name: unitName(what, serviceName.replace(/\.service$/, '')),
    scope,
    description: oneLine(what, 'description', options.description ?? serviceName),
    command: commandOf(what, 'command', options.command),
    user: account('user', project.user),
    group: account('group', project.userGroup),
    cwd: target.local(cwd),
    env: environmentOf(what, options.env),
    environmentFile: environmentFile && oneLine(what, 'environmentFile', target.local(environmentFile)),
    enabled,
    unit: sectionOf(what, 'unit', options.unit),
    service: sectionOf(what, 'service', options.service),
  };
}

function initdSpec(what: string, name: string, options: InitdServiceOptions, { target }: Project): InitdSpec {
  checkOptions(what, options, { serviceName: 'string', script: 'string!', runLevels: 'array' });
  const { serviceName = name, script, runLevels = [] } = options;
  if (!runLevels.every((level) => [1, 2, 3, 4, 5].includes(level)))
    throw invalid(what, 'runLevels', `is ${JSON.stringify(runLevels)}`, 'Give numbers from 1 to 5.');
  return { kind: 'initd', name: plainName(what, 'serviceName', serviceName), script: target.local(script), runLevels };
}

function windowsSpec(what: string, name: string, options: WindowsServiceOptions, { target }: Project): WindowsSpec {
  const kinds = { serviceName: 'string', displayName: 'string', user: 'string', startupType: 'string' };
  checkOptions(what, options, { ...kinds, command: 'array!' });
  const { serviceName = name, displayName = serviceName, user = 'LocalSystem', startupType = 'automatic' } = options;
  if (!/^[^\\/:*?"<>|\p{Cc}]{1,200}$/u.test(serviceName))
    throw invalid(what, 'serviceName', `is ${JSON.stringify(serviceName)}`, 'Use a name that a file could have.');
  const [program = '', ...args] = commandOf(what, 'command', options.command);
  if (program.includes('"'))
    throw invalid(what, 'command', 'has a quote in its program', 'Give the plain path: Stowline quotes it.');
  return {
    kind: 'windows',
    name: serviceName,
    displayName: oneLine(what, 'displayName', displayName),
    command: [win32.isAbsolute(program) ? program : target.local(program), ...args],
    user: oneLine(what, 'user', user),
    startupType: choiceOf(what, 'startupType', startupType, ['automatic', 'manual', 'disabled']),
  };
}

function pathOf(spec: ServiceSpec): string {
  return `${spec.kind}${spec.kind === 'systemd' && spec.scope === 'user' ? '-user' : ''}/${spec.name}`;
}

export function declareServices(project: Project, d: Deployment, units: DeclaredUnits): Services {
  const list = new ResourceList(project, d, serviceType, 'deployServices');
  const declare =
    <Options extends object>(specOf: (what: string, name: string, options: Options, project: Project) => ServiceSpec) =>
    (name: string, options: Options): void => {
      const what = `the service '${name}'`;
      const spec = specOf(what, String(name), options, project);
      refuseSecrets(what, options, "Deploy it in a file that the service reads, such as a unit's 'environmentFile'.");
      if ((spec.kind === 'windows') !== d.target.platform.startsWith('win')) return;
      list.add(name, spec, {}, pathOf(spec));
      if (spec.kind === 'windows') units.windowsNames.set(name, spec.name);
      if (spec.kind === 'systemd') units.addService(name, spec, (next) => list.replace(name, next, pathOf(spec)));
    };
  const methods = { systemd: declare(systemdSpec), initd: declare(initdSpec), windows: declare(windowsSpec) };
  return list.container<typeof methods>(methods);
}
