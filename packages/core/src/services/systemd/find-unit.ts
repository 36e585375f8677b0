import type { Resource } from '../../api/resource-type';
import { StowlineError } from '../../support/error';
import { suggest } from '../../support/suggest';
import type { RuntimeContext } from '../processes/launch';
import type { ServiceSpec, SystemdSpec, UnitExecutableSpec } from '../specs';
import { Unit } from './unit';

function definitionOf({ service, scope }: UnitExecutableSpec, all: readonly SystemdSpec[]): SystemdSpec | undefined {
  const name = service.replace(/\.service$/, '');
  const inScope = all.filter((spec) => scope === undefined || spec.scope === scope);
  return inScope.find((spec) => spec.name === name) ?? inScope.find((spec) => spec.name === name.replace(/@.*/, '@'));
}

function systemdSpecs(services: readonly Resource<ServiceSpec>[]): SystemdSpec[] {
  return services.flatMap(({ spec }) => (spec.kind === 'systemd' ? [spec] : []));
}

export function findUnit(
  executable: string,
  spec: UnitExecutableSpec,
  services: readonly Resource<ServiceSpec>[],
  context: RuntimeContext,
): Unit {
  return new Unit(executable, spec, definitionOf(spec, systemdSpecs(services)), context);
}

/** Throws for a unit that no run could control as declared. */
export function checkUnit({ executable, spec, definition }: Unit, services: readonly Resource<ServiceSpec>[]): void {
  if (!definition && !spec.service.endsWith('.service')) {
    const names = systemdSpecs(services).map(({ name }) => name);
    throw new StowlineError({
      code: 'UNKNOWN_NAME',
      message: `The executable ${executable} is for the systemd service '${spec.service}', which is not declared.`,
      hint: `${suggest(spec.service, names)} Declare one with a 'serviceName' before its executable, and name somebody else's unit as '${spec.service}.service'.`,
    });
  }
  const { reload } = spec;
  if (!definition || !reload || reload.signal || reload.command) return;
  if (definition.service.ExecReload || definition.service.Type?.includes('notify-reload')) return;
  throw new StowlineError({
    code: 'INVALID_OPTION',
    message: `The executable ${executable} has 'reloadOn', and its unit has no ExecReload.`,
    hint: "Give it 'reload: { signal: … }', or give the service 'service: { ExecReload: … }'.",
  });
}
