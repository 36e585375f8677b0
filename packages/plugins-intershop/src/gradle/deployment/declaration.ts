import { here, unsupported, type Value } from '../../groovy';
import { DslObject, type Members, noMembers } from '../dsl-object';

/** A named item with plain properties, such as a link or a service. */
export class Declaration extends DslObject {
  readonly position = here();
  private readonly values: Map<string, Value>;

  constructor(
    readonly typeName: string,
    readonly name: string,
    defaults: Readonly<Record<string, Value>>,
  ) {
    super();
    this.values = new Map(Object.entries(defaults));
  }

  protected get members(): readonly Members<never>[] {
    return noMembers;
  }

  override get(name: string): Value | undefined {
    return name === 'name' ? this.name : this.values.has(name) ? this.values.get(name) : super.get(name);
  }

  override set(name: string, value: Value): boolean {
    if (!this.values.has(name)) return super.set(name, value);
    this.values.set(name, value);
    return true;
  }

  override names(): string[] {
    return [...this.values.keys(), ...super.names()];
  }

  required(key: string): NonNullable<Value> {
    const value = this.get(key) ?? null;
    if (value === null) throw unsupported(`The ${this.typeName} '${this.name}' has no '${key}'.`, 'Give it one.');
    return value;
  }
}
