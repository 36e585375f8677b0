import type { SystemdSpec } from '../specs';

export const unitNamePattern = /^(?=.{1,200}$)\w[\w.-]*(@[\w.-]*)?$/;

interface DeclaredService {
  readonly spec: SystemdSpec;
  replace(spec: SystemdSpec): void;
}

/** Ties one project's executables to its systemd services, whichever is declared first. */
export class DeclaredUnits {
  /** The `serviceName` of each Windows service, by the name of its declaration. */
  readonly windowsNames = new Map<string, string>();
  private readonly services = new Map<string, DeclaredService>();
  /** By the unit name of the template. */
  private readonly instances = new Map<string, string[]>();

  addService(name: string, spec: SystemdSpec, replace: DeclaredService['replace']): void {
    this.services.set(name, { spec, replace });
    this.enableInstances(spec.name);
  }

  /** The unit's name for what an executable calls it. An instance that is named here starts at boot. */
  use(reference: string): string {
    const [name = '', instance] = reference.split('@');
    const declared = this.services.get(name)?.spec.name;
    if (!instance) return this.services.get(reference)?.spec.name ?? reference;
    const template = declared?.endsWith('@') ? declared : `${name}@`;
    this.instances.set(template, [...new Set([...(this.instances.get(template) ?? []), instance])]);
    this.enableInstances(template);
    return template + instance;
  }

  private enableInstances(template: string): void {
    const instances = this.instances.get(template);
    for (const { spec, replace } of this.services.values())
      if (instances && spec.name === template) replace({ ...spec, instances });
  }
}
