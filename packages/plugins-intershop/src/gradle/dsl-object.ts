import { Closure, callFrom, GroovyObject, type Methods, methodNames, type Value } from '../groovy';

/** As `HostMembers`, but one table serves all objects of a class: an assembly has hundreds of projects. */
export interface Members<Self> {
  readonly get?: Readonly<Record<string, (self: Self) => Value | undefined>>;
  readonly set?: Readonly<Record<string, (self: Self, value: Value) => unknown>>;
  readonly methods?: Methods<Self>;
}

/** An object of Gradle's DSL: `name value` sets a property, and `name { … }` configures what it holds. */
export abstract class DslObject extends GroovyObject {
  protected abstract get members(): readonly Members<never>[];

  override get(name: string): Value | undefined {
    for (const { get } of this.members) if (get && Object.hasOwn(get, name)) return get[name]?.(this as never);
    return undefined;
  }

  override set(name: string, value: Value): boolean {
    const setters = this.members.find(({ set }) => set && Object.hasOwn(set, name))?.set;
    setters?.[name]?.(this as never, value);
    return setters !== undefined;
  }

  override call(name: string, args: Value[]): Value | undefined {
    for (const { methods } of this.members) {
      const result = methods && callFrom(methods, this as never, name, args);
      if (result !== undefined) return result;
    }
    const [only = null] = args;
    const held = this.get(name);
    if (held instanceof Closure) return held.run(...args);
    if (args.length !== 1) return undefined;
    if (only instanceof Closure && held instanceof GroovyObject && held.typeName !== 'File')
      return configure(held, only);
    return this.takesCall(name) && this.set(name, only) ? null : undefined;
  }

  /** Whether `name value` may stand for `name = value`. */
  protected takesCall(_name: string): boolean {
    return true;
  }

  override names(): string[] {
    return this.members.flatMap(({ get, set, methods = {} }) => [
      ...Object.keys({ ...get, ...set }),
      ...methodNames(methods),
    ]);
  }
}

export function configure<Target extends GroovyObject>(target: Target, block: Closure | undefined): Target {
  block?.configure(target);
  return target;
}
