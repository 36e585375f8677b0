import { isNumeric } from './numbers';
import { Closure, GroovyClass, GroovyObject, isMap, type Value } from './values';

/**
 * Methods by signature, such as `'substring(int, int?)'` or `'include(any...)'`. The first that fits is called, and
 * arguments that fit none are an error: nothing is dropped or converted on a guess. A kind is one of `kinds`, or the
 * `typeName` of an object.
 */
export type Methods<Self> = Readonly<Record<string, (self: Self, ...args: never[]) => unknown>>;

const kinds: Readonly<Record<string, (value: Value) => boolean>> = {
  any: () => true,
  null: (value) => value === null,
  text: (value) => typeof value === 'string',
  int: (value) => typeof value === 'number',
  number: isNumeric,
  flag: (value) => typeof value === 'boolean',
  list: Array.isArray,
  map: isMap,
  closure: (value) => value instanceof Closure,
  class: (value) => value instanceof GroovyClass,
  regex: (value) => typeof value === 'string' || (value instanceof GroovyObject && value.typeName === 'Pattern'),
};

interface Overload {
  readonly parameters: readonly string[];
  readonly least: number;
  readonly hasRest: boolean;
  readonly body: unknown;
}

const indexes = new WeakMap<object, Map<string, Overload[]>>();

/** A signature may start with several names, as in `'size|length()'`. */
function indexOf(methods: object): Map<string, Overload[]> {
  let index = indexes.get(methods);
  if (index) return index;
  index = new Map();
  for (const [signature, body] of Object.entries(methods)) {
    const [names = '', list = ''] = signature.split(/[()]/);
    const written = list.split(', ').filter(Boolean);
    const overload = {
      parameters: written.map((kind) => kind.replace(/\W+$/, '')),
      least: written.filter((kind) => /\w$/.test(kind)).length,
      hasRest: list.endsWith('...'),
      body,
    };
    for (const name of names.split('|')) index.set(name, [...(index.get(name) ?? []), overload]);
  }
  indexes.set(methods, index);
  return index;
}

function fits({ parameters, least, hasRest }: Overload, args: readonly Value[]): boolean {
  if (args.length < least || (!hasRest && args.length > parameters.length)) return false;
  return args.every((value, position) => {
    const kind = parameters[Math.min(position, parameters.length - 1)] as string;
    return kinds[kind]?.(value) ?? (value instanceof GroovyObject && value.typeName === kind);
  });
}

/** `undefined` if no method fits. One that returns nothing gives `null`. */
export function callFrom<Self>(methods: Methods<Self>, self: Self, name: string, args: Value[]): Value | undefined {
  const overloads = indexOf(methods).get(name);
  if (!overloads) return undefined;
  for (const overload of overloads)
    if (fits(overload, args))
      return (overload.body as (self: Self, ...args: Value[]) => Value | undefined)(self, ...args) ?? null;
  return undefined;
}

export function methodNames(methods: object): string[] {
  return [...indexOf(methods).keys()];
}

export interface HostMembers {
  readonly get?: Readonly<Record<string, () => Value>>;
  /** `name value` sets it too, as in Gradle. */
  readonly set?: Readonly<Record<string, (value: Value) => unknown>>;
  /** By signature, as in `Methods`, but without `self`. */
  readonly methods?: Readonly<Record<string, (...args: never[]) => unknown>>;
  /** Asked last, for names that the script chooses. */
  otherProperty?(name: string): Value | undefined;
  otherMethod?(name: string, args: Value[]): Value | undefined;
}

function own<Member>(members: Readonly<Record<string, Member>> | undefined, name: string): Member | undefined {
  return members && Object.hasOwn(members, name) ? members[name] : undefined;
}

class HostObject extends GroovyObject {
  constructor(
    readonly typeName: string,
    private readonly members: HostMembers,
  ) {
    super();
  }

  override get(name: string): Value | undefined {
    const getter = own(this.members.get, name);
    return getter ? getter() : this.members.otherProperty?.(name);
  }

  override set(name: string, value: Value): boolean {
    const setter = own(this.members.set, name);
    setter?.(value);
    return setter !== undefined;
  }

  override call(name: string, args: Value[]): Value | undefined {
    const overload = (this.members.methods && indexOf(this.members.methods).get(name))?.find((one) => fits(one, args));
    if (overload) return (overload.body as (...args: Value[]) => Value | undefined)(...args) ?? null;
    const [only = null] = args;
    const getter = only instanceof Closure && args.length === 1 ? own(this.members.get, name) : undefined;
    const block = getter?.();
    if (block instanceof GroovyObject && !own(this.members.set, name))
      return block.call('configure', args) ?? (only as Closure).configure(block);
    if (args.length === 1 && this.set(name, only)) return null;
    return this.members.otherMethod?.(name, args);
  }

  override names(): string[] {
    const { get, set, methods = {} } = this.members;
    return [...Object.keys({ ...get, ...set }), ...methodNames(methods)];
  }
}

/** An object for scripts, from plain functions. `name { … }` configures the object that a read-only `name` holds. */
export function hostObject(typeName: string, members: HostMembers): GroovyObject {
  return new HostObject(typeName, members);
}
