import type { Assembly, ModuleId, TargetFlags } from 'stowline';
import { type GroovyObject, hostObject, textOf, unsupported, type Value } from '../../groovy';
import { flagOf } from '../values';

export const flagNames = ['includeLocal', 'includeShare', 'includeCartridges', 'includeJavadoc'] as const;

/** What the command line and the resolution have settled so far. */
export interface Known {
  readonly hostType: string | undefined;
  readonly environment: string | undefined;
  readonly assembly?: Assembly;
}

export function moduleIdObject({ org, name, revision }: ModuleId): GroovyObject {
  const object = hostObject('ModuleVersionIdentifier', {
    get: { group: () => org, name: () => name, version: () => revision },
  });
  return Object.assign(object, { text: () => `${org}:${name}:${revision}` });
}

function named(object: GroovyObject, name: string): GroovyObject {
  return Object.assign(object, { text: () => name });
}

/** The vendor's `HostTypeExtension`. */
export class HostTypes {
  /** What the script says. The command line overrules it. */
  readonly chosen: { hostType?: string; environment?: string } = {};
  private readonly changedFlags = new Map<string, Partial<TargetFlags>>();

  constructor(private readonly known: Known) {}

  get hostType(): string {
    return this.known.hostType ?? this.chosen.hostType ?? 'all';
  }

  get environment(): string | undefined {
    return this.known.environment ?? this.chosen.environment;
  }

  get flags(): Partial<TargetFlags> {
    return this.changedFlags.get(this.hostType) ?? {};
  }

  get assembly(): Assembly {
    if (this.known.assembly) return this.known.assembly;
    throw unsupported('The assembly is not resolved yet.', "Move this into the block 'config'.");
  }

  /** The assembly's confs that this host deploys. */
  get configurations(): string[] {
    const { hostTypes, initTypes } = this.assembly;
    if (hostTypes.length === 0) return ['default'];
    const hasCartridges = flagNames.slice(1).some((flag) => this.flagOf(this.hostType, flag));
    const subsets = hasCartridges ? [...(this.environment ? [this.environment] : []), ...initTypes] : [];
    return [...this.confsOf(this.hostType), ...subsets.map((subset) => `${subset}-cartridges`)];
  }

  private confsOf(hostType: string): string[] {
    return hostType === 'all' ? this.assembly.hostTypes.map(({ name }) => name) : [hostType];
  }

  private flagOf(hostType: string, flag: keyof TargetFlags): boolean {
    const changed = this.changedFlags.get(hostType)?.[flag];
    return (
      changed ?? (hostType === 'all' || (this.assembly.hostTypes.find(({ name }) => name === hostType)?.[flag] ?? true))
    );
  }

  private hostTypeObject(name: string): GroovyObject {
    const change = (flag: string) => (value: Value) =>
      this.changedFlags.set(name, { ...this.changedFlags.get(name), [flag]: flagOf(value, flag) });
    const flags = Object.fromEntries(flagNames.map((flag) => [flag, () => this.flagOf(name, flag)]));
    const get = { ...flags, name: () => name, configurations: () => this.confsOf(name) };
    return named(
      hostObject('HostType', { get, set: Object.fromEntries(flagNames.map((flag) => [flag, change(flag)])) }),
      name,
    );
  }

  private environmentObject(name: string): GroovyObject {
    const get = { name: () => name, cartridgeConfiguration: () => `${name}-cartridges` };
    return named(hostObject('Environment', { get }), name);
  }

  /** Within the block, `hostType` is the one that it has just chosen, whose flags it may go on to change. */
  object(isBlock = false): GroovyObject {
    const choose = (key: 'hostType' | 'environment') => (name: Value) =>
      Object.assign(this.chosen, { [key]: textOf(name) });
    const allTypes = (): string[] => [...this.assembly.hostTypes.map(({ name }) => name), 'all'];
    return hostObject('hostType', {
      get: {
        hostType: () => this.hostTypeObject((isBlock && this.chosen.hostType) || this.hostType),
        environment: () => (this.environment === undefined ? null : this.environmentObject(this.environment)),
        hostTypes: () => new Map(allTypes().map((name) => [name, this.hostTypeObject(name)])),
        environments: () => new Map(this.assembly.environments.map((name) => [name, this.environmentObject(name)])),
        configurations: () => this.configurations,
      },
      set: { hostType: choose('hostType'), environment: choose('environment') },
    });
  }
}
