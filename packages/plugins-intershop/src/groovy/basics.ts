import { compareNumbers, isNumeric } from './numbers';
import { pastLimit, unsupported } from './position';
import { type GroovyMap, GroovyObject, isMap, sets, typeNameOf, type Value } from './values';

const mostItems = 5_000_000;

export function checkSize(size: number): void {
  if (size > mostItems) throw pastLimit(`A list or a loop would have more than ${mostItems} items.`);
}

/** Groovy truth. */
export function isTrue(value: Value): boolean {
  if (value instanceof GroovyObject) return value.isTrue?.() ?? value.items?.().length !== 0;
  return Array.isArray(value) ? value.length > 0 : isMap(value) ? value.size > 0 : Boolean(value);
}

/** What `"$value"` gives. */
export function textOf(value: Value): string {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return `[${value.map(textOf).join(', ')}]`;
  if (isMap(value)) return `[${[...value].map((entry) => entry.map(textOf).join(':')).join(', ') || ':'}]`;
  if (!(value instanceof GroovyObject)) return String(value);
  if (value.text) return value.text();
  throw unsupported(`Stowline cannot turn a ${value.typeName} into text.`);
}

export function areEqual(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (isNumeric(a) && isNumeric(b)) return compareNumbers(a, b) === 0;
  if (Array.isArray(a)) {
    if (!Array.isArray(b) || a.length !== b.length || sets.has(a) !== sets.has(b)) return false;
    return a.every((item, index) => (sets.has(a) ? includes(b, item) : areEqual(item, b[index] ?? null)));
  }
  if (isMap(a)) {
    if (!isMap(b) || a.size !== b.size) return false;
    return [...a].every(([key, item]) => b.has(keyIn(b, key)) && areEqual(item, lookUp(b, key)));
  }
  // Groovy takes a text of one character for its code.
  const [text, code] = typeof a === 'string' ? [a, b] : [b, a];
  if (typeof text === 'string' && typeof code === 'number') return text.length === 1 && text.charCodeAt(0) === code;
  return a instanceof GroovyObject && (a.equals?.(b) ?? false);
}

/** Java's `equals`, by which 1 is not 1L. */
export function areSame(a: Value, b: Value): boolean {
  return a === b || (typeof a === 'object' && typeof b === 'object' && areEqual(a, b));
}

export function includes(list: readonly Value[], item: Value): boolean {
  return list.some((other) => areSame(other, item));
}

export function compare(a: Value, b: Value): number {
  if (a === null || b === null) return a === b ? 0 : a === null ? -1 : 1;
  if (isNumeric(a) && isNumeric(b)) return compareNumbers(a, b);
  if (typeof a === typeof b && typeof a !== 'object') return a < b ? -1 : a > b ? 1 : 0;
  const order = a instanceof GroovyObject ? a.compareTo?.(b) : undefined;
  if (order !== undefined) return order;
  throw unsupported(`Stowline cannot compare a ${typeNameOf(a)} with a ${typeNameOf(b)}.`);
}

/** The map's own key that equals this one: JavaScript compares objects by identity. */
export function keyIn(map: GroovyMap, key: Value): Value {
  return typeof key === 'object' ? ([...map.keys()].find((other) => areSame(other, key)) ?? key) : key;
}

export function lookUp(map: GroovyMap, key: Value): Value {
  return map.get(keyIn(map, key)) ?? null;
}

export function put(map: GroovyMap, key: Value, value: Value): GroovyMap {
  return map.set(keyIn(map, key), value);
}

export function setOf(items: readonly Value[]): Value[] {
  const unique: GroovyMap = new Map();
  for (const item of items) put(unique, item, null);
  const set = [...unique.keys()];
  sets.add(set);
  return set;
}

export class MapEntry extends GroovyObject {
  readonly typeName = 'Entry';

  constructor(
    private readonly map: GroovyMap,
    readonly key: Value,
    public value: Value,
  ) {
    super();
  }

  override get(name: string): Value | undefined {
    return name === 'key' || name === 'value' ? this[name] : undefined;
  }

  override set(name: string, value: Value): boolean {
    if (name !== 'value') return false;
    this.value = value;
    this.map.set(this.key, value);
    return true;
  }

  override text(): string {
    return `${textOf(this.key)}=${textOf(this.value)}`;
  }
}

/** What `for` and `each` visit. Anything that is no collection is its own only item. */
export function itemsOf(value: Value): Value[] {
  if (value === null) return [];
  if (Array.isArray(value)) return value;
  if (isMap(value)) return [...value].map(([key, item]) => new MapEntry(value, key, item));
  if (typeof value === 'string') return value.split('');
  return (value instanceof GroovyObject && value.items?.()) || [value];
}

export function flatten(items: readonly Value[]): Value[] {
  return items.flatMap((item) => (Array.isArray(item) ? flatten(item) : [item]));
}
