/**
 * A `number` is an Integer, a `bigint` a Long, and an array a List, Set or Range. `undefined` is never a value: it
 * means that there is no such member.
 */
export type Value = null | boolean | string | number | bigint | Value[] | GroovyMap | GroovyObject;
export type GroovyMap = Map<Value, Value>;

/** Whatever is not built into the language. A host subclasses it, or calls `hostObject`. */
export abstract class GroovyObject {
  abstract readonly typeName: string;

  get(_name: string): Value | undefined {
    return undefined;
  }

  /** Returns whether there is such a property. */
  set(_name: string, _value: Value): boolean {
    return false;
  }

  /** Named arguments come first, as one map. A trailing block comes last. */
  call(_name: string, _args: Value[]): Value | undefined {
    return undefined;
  }

  /** Its members, to suggest one after a typo. */
  names(): Iterable<string> {
    return [];
  }

  /** True if it has no method such as `getName()` that stands for a property, which saves looking for one. */
  get hasPlainProperties(): boolean {
    return false;
  }

  /** Makes it a collection, with the methods of a list. */
  items?(): Value[];
  isTrue?(): boolean;
  equals?(other: Value): boolean;
  compareTo?(other: Value): number | undefined;
  /** Without this it cannot be turned into text, as Java's would hold an address. */
  text?(): string;
  /** The simple names of its supertypes. */
  supertypes?(): readonly string[];
}

export abstract class Closure extends GroovyObject {
  readonly typeName = 'Closure';
  abstract readonly parameterCount: number;

  /** Calls it with the delegate that it has. */
  abstract run(...args: Value[]): Value;

  /** Calls a copy that asks `delegate` first, as Gradle does with a block. The argument defaults to the delegate. */
  abstract configure(delegate: Value, argument?: Value): Value;
}

/** A class as a value. `statics` are its constants, nested classes and static methods. */
export class GroovyClass extends GroovyObject {
  readonly typeName = 'Class';
  readonly simpleName: string;

  constructor(
    readonly name: string,
    readonly construct?: (args: Value[]) => Value | undefined,
    private readonly statics?: GroovyObject,
  ) {
    super();
    this.simpleName = name.slice(name.lastIndexOf('.') + 1);
  }

  override get(name: string): Value | undefined {
    if (name === 'class') return this;
    return name === 'name' || name === 'simpleName' ? this[name] : this.statics?.get(name);
  }

  override set(name: string, value: Value): boolean {
    return this.statics?.set(name, value) ?? false;
  }

  override call(name: string, args: Value[]): Value | undefined {
    return name === 'newInstance' ? this.construct?.(args) : this.statics?.call(name, args);
  }

  override text(): string {
    return `class ${this.name}`;
  }
}

export interface Bounds {
  readonly from: Value;
  readonly to: Value;
  readonly isExclusive: boolean;
}

/** The lists that are ranges, and those that are sets. */
export const ranges = new WeakMap<Value[], Bounds>();
export const sets = new WeakSet<Value[]>();

export function isMap(value: Value | undefined): value is GroovyMap {
  return value instanceof Map;
}

export function typeNameOf(value: Value): string {
  if (value === null) return 'null';
  if (value instanceof GroovyObject) return value.typeName;
  if (Array.isArray(value)) return sets.has(value) ? 'Set' : ranges.has(value) ? 'Range' : 'List';
  if (isMap(value)) return 'Map';
  if (typeof value === 'string') return 'String';
  return typeof value === 'boolean' ? 'Boolean' : typeof value === 'number' ? 'Integer' : 'Long';
}
