import { Closure, callFrom, GroovyObject, type Methods, methodNames, type Value } from '../groovy';

/** As `HostMembers`, but one table serves all objects of a class: an assembly has hundreds of projects. */
export interface Members<Self> {
  readonly get?: Readonly<Record<string, (self: Self) => Value | undefined>>;
  readonly set?: Readonly<Record<string, (self: Self, value: Value) => unknown>>;
  readonly methods?: Methods<Self>;
}

interface Member {
  get?(self: never): Value | undefined;
  set?(self: never, value: Value): unknown;
  readonly tables: Methods<never>[];
}

const indexes = new WeakMap<object, Map<string, Member>>();

function indexOf(all: readonly Members<never>[]): Map<string, Member> {
  const known = indexes.get(all);
  if (known) return known;
  const index = new Map<string, Member>();
  const member = (name: string): Member => index.get(name) ?? (index.set(name, { tables: [] }).get(name) as Member);
  for (const { get = {}, set = {}, methods = {} } of all) {
    for (const name of Object.keys(get)) member(name).get ??= get[name];
    for (const name of Object.keys(set)) member(name).set ??= set[name];
    for (const name of methodNames(methods)) member(name).tables.push(methods);
  }
  indexes.set(all, index);
  return index;
}

export const noMembers: readonly Members<never>[] = [];

/** An object of Gradle's DSL: `name value` sets a property, and `name { … }` configures what it holds. */
export abstract class DslObject extends GroovyObject {
  /** The same array each time, by which its index is found. */
  protected abstract get members(): readonly Members<never>[];

  override get hasPlainProperties(): boolean {
    return true;
  }

  override get(name: string): Value | undefined {
    return indexOf(this.members)
      .get(name)
      ?.get?.(this as never);
  }

  override set(name: string, value: Value): boolean {
    const setter = indexOf(this.members).get(name)?.set;
    setter?.(this as never, value);
    return setter !== undefined;
  }

  override call(name: string, args: Value[]): Value | undefined {
    for (const methods of indexOf(this.members).get(name)?.tables ?? []) {
      const result = callFrom(methods, this as never, name, args);
      if (result !== undefined) return result;
    }
    const only = args[0] ?? null;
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
    return [...indexOf(this.members).keys()];
  }
}

export function configure<Target extends GroovyObject>(target: Target, block: Closure | undefined): Target {
  block?.configure(target);
  return target;
}
