import {
  areEqual,
  areSame,
  checkSize,
  compare,
  flatten,
  includes,
  isTrue,
  itemsOf,
  MapEntry,
  put,
  setOf,
  textOf,
} from '../basics';
import { thrown } from '../exceptions';
import type { Methods } from '../methods';
import { type Numeric, toInt } from '../numbers';
import { unsupported } from '../position';
import { type Closure, type GroovyMap, isMap, ranges, sets, type Value } from '../values';
import { slice } from './ranges';

const test =
  (closure: Closure | undefined) =>
  (item: Value): boolean =>
    isTrue(closure ? closure.run(item) : item);

/** A set stays a set. */
const like = (model: Value[], items: Value[]): Value[] => (sets.has(model) ? setOf(items) : items);

export function orderBy(closure: Closure | undefined): (a: Value, b: Value) => number {
  if (!closure) return compare;
  if (closure.parameterCount === 2) return (a, b) => toInt(closure.run(a, b) as Numeric);
  return (a, b) => compare(closure.run(a), closure.run(b));
}

function replaceAll(list: Value[], items: readonly Value[]): boolean {
  if (ranges.has(list)) throw thrown('UnsupportedOperationException', 'A range cannot be changed');
  checkSize(items.length);
  const { length } = list;
  const next = like(list, [...items]);
  list.length = 0;
  for (const item of next) list.push(item);
  return length !== list.length;
}

function add(list: Value[], item: Value): boolean {
  if (ranges.has(list) || sets.has(list)) return replaceAll(list, [...list, item]);
  checkSize(list.push(item));
  return true;
}

function fromEnd({ length }: readonly Value[], index: number): number {
  if (index >= -length) return index < 0 ? index + length : index;
  throw thrown('ArrayIndexOutOfBoundsException', `Index ${index} out of bounds for length ${length}`);
}

function checked(list: readonly Value[], index: number, room = 0): number {
  if (index >= 0 && index < list.length + room) return index;
  throw thrown('IndexOutOfBoundsException', `Index ${index} out of bounds for length ${list.length}`);
}

function filled(list: Value[]): Value[] {
  if (list.length === 0) throw thrown('NoSuchElementException', 'The list is empty');
  return list;
}

function unique(list: readonly Value[], key?: Closure): Value[] {
  if (key?.parameterCount === 2) throw unsupported('Stowline takes a closure of one parameter here.');
  const keys = list.map((item) => (key ? key.run(item) : item));
  return list.filter((_, index) => keys.findIndex((other) => areEqual(other, keys[index] ?? null)) === index);
}

export function collectEntries(results: readonly Value[]): GroovyMap {
  const map: GroovyMap = new Map();
  for (const result of results) {
    if (isMap(result)) for (const [key, value] of result) put(map, key, value);
    else if (result instanceof MapEntry) put(map, result.key, result.value);
    else if (Array.isArray(result)) put(map, result[0] ?? null, result[1] ?? null);
    else throw unsupported('collectEntries needs a map or a pair for each item.');
  }
  return map;
}

export function groupBy(items: readonly Value[], keyOf: (item: Value) => Value): Map<Value, Value[]> {
  const groups = new Map<Value, Value[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = [...groups].find(([other]) => areSame(other, key))?.[1];
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

function best(list: Value[], sign: number, closure?: Closure): Value {
  const order = orderBy(closure);
  const items = closure ? list : list.filter((item) => item !== null);
  return items.length === 0 ? null : items.reduce((a, b) => (order(b, a) * sign > 0 ? b : a));
}

function visit(list: Value[], action: (item: Value, index: number) => unknown): void {
  const { length } = list;
  for (let index = 0; index < length; index++) {
    action(list[index] ?? null, index);
    if (list.length !== length) throw unsupported('The list changes while the script goes through it.');
  }
}

/** What Groovy gives every object, which it takes as the list of its items. */
export const iterationMethods: Methods<Value> = {
  'each(closure)'(self, action: Closure): Value {
    visit(itemsOf(self), (item) => action.run(item));
    return self;
  },
  'eachWithIndex(closure)'(self, action: Closure): Value {
    visit(itemsOf(self), (item, index) => action.run(item, index));
    return self;
  },
  'collect(closure?)': (self, edit?: Closure) => itemsOf(self).map((item) => (edit ? edit.run(item) : item)),
  'find(closure?)': (self, closure?: Closure) => itemsOf(self).find(test(closure)),
  'findAll(closure?)'(self, closure?: Closure): Value {
    const items = itemsOf(self);
    return like(items, items.filter(test(closure)));
  },
  'findIndexOf(closure)': (self, closure: Closure) => itemsOf(self).findIndex(test(closure)),
  'findLastIndexOf(closure)': (self, closure: Closure) => itemsOf(self).findLastIndex(test(closure)),
  'findResult(closure)': (self, edit: Closure) =>
    itemsOf(self).reduce<Value>((found, item) => found ?? edit.run(item), null),
  'any(closure?)': (self, closure?: Closure) => itemsOf(self).some(test(closure)),
  'every(closure?)': (self, closure?: Closure) => itemsOf(self).every(test(closure)),
  'inject(any, closure)': (self, start: Value, step: Closure) =>
    itemsOf(self).reduce((sum, item) => step.run(sum, item), start),
  'inject(closure)': (self, step: Closure) => filled(itemsOf(self)).reduce((sum, item) => step.run(sum, item)),
};

/** These leave the list as it is, so any collection has them. */
export const collectionMethods: Methods<Value[]> = {
  'size()': (self) => self.length,
  'isEmpty()': (self) => self.length === 0,
  'contains(any)': includes,
  'containsAll(list)': (self, items: Value[]) => items.every((item) => includes(self, item)),
  'indexOf(any)': (self, item: Value) => self.findIndex((other) => areSame(other, item)),
  'lastIndexOf(any)': (self, item: Value) => self.findLastIndex((other) => areSame(other, item)),
  'get(int)': (self, index: number) => self[checked(self, index)],
  'getAt(int)': (self, index: number) => self[fromEnd(self, index)],
  'getAt(list)': slice,
  'subList(int, int)': (self, from: number, to: number) => self.slice(checked(self, from, 1), checked(self, to, 1)),
  'first|head()': (self) => filled(self)[0],
  'last()': (self) => filled(self).at(-1),
  'tail()': (self) => filled(self).slice(1),
  'init()': (self) => filled(self).slice(0, -1),
  'take(int)': (self, count: number) => like(self, self.slice(0, Math.max(count, 0))),
  'drop(int)': (self, count: number) => like(self, self.slice(Math.max(count, 0))),
  'join(text)': (self, separator: string) => self.map(textOf).join(separator),
  'join()': (self) => self.map(textOf).join(''),
  'plus(any)'(self, other: Value): Value {
    const joined = self.concat(Array.isArray(other) ? other : [other]);
    checkSize(joined.length);
    return like(self, joined);
  },
  'minus(any)'(self, other: Value): Value {
    const removed = Array.isArray(other) ? other : [other];
    const kept = self.filter((item) => !removed.some((one) => areEqual(item, one)));
    return like(self, kept);
  },
  'multiply(int)'(self, count: number): Value {
    checkSize(Math.max(self.length, 1) * count);
    return Array.from({ length: count }).flatMap(() => self);
  },
  'intersect(list)'(self, other: Value[]): Value {
    const [longer, shorter] = self.length < other.length ? [other, self] : [self, other];
    const common = shorter.filter((item) => includes(longer, item));
    return like(longer, common);
  },
  'disjoint(list)': (self, other: Value[]) => !self.some((item) => includes(other, item)),
  'flatten()': (self) => like(self, flatten(self)),
  'reverse()': (self) => self.toReversed(),
  'toList|asList|toArray()': (self) => [...self],
  'clone|asImmutable()': (self) => like(self, [...self]),
  'toSet()': setOf,
  'toSorted(closure?)': (self, closure?: Closure) => self.toSorted(orderBy(closure)),
  'toUnique(closure?)': unique,
  'min(closure?)': (self, closure?: Closure) => best(self, -1, closure),
  'max(closure?)': (self, closure?: Closure) => best(self, 1, closure),
  'count(closure)': (self, closure: Closure) => self.filter(test(closure)).length,
  'count(any)': (self, item: Value) => self.filter((other) => areEqual(other, item)).length,
  'findResults(closure)': (self, edit: Closure) => self.map((item) => edit.run(item)).filter((item) => item !== null),
  'collectMany(closure)': (self, edit: Closure) => self.flatMap((item) => itemsOf(edit.run(item))),
  'collectEntries(closure?)': (self, edit?: Closure) =>
    collectEntries(edit ? self.map((item) => edit.run(item)) : self),
  'groupBy(closure)': (self, key: Closure) => groupBy(self, (item) => key.run(item)),
  'countBy(closure)': (self, key: Closure) =>
    new Map([...groupBy(self, (item) => key.run(item))].map(([name, group]) => [name, group.length])),
  'withIndex()': (self) => self.map((item, index) => [item, index]),
  'reverseEach(closure)'(self, action: Closure): Value {
    for (const item of self.toReversed()) action.run(item);
    return self;
  },
};

function without(list: Value[], isRemoved: (item: Value) => boolean): boolean {
  const kept = list.filter((item) => !isRemoved(item));
  return replaceAll(list, kept);
}

function removeAt(list: Value[], index: number): Value {
  const item = list[checked(list, index)] ?? null;
  replaceAll(list, list.toSpliced(index, 1));
  return item;
}

export const listMethods: Methods<Value[]> = {
  'add(any)': add,
  'add(int, any)': (self, index: number, item: Value) =>
    void replaceAll(self, self.toSpliced(checked(self, index, 1), 0, item)),
  'leftShift(any)'(self, item: Value): Value {
    add(self, item);
    return self;
  },
  'addAll(list)': (self, items: Value[]) => replaceAll(self, [...self, ...items]),
  'addAll(int, list)': (self, index: number, items: Value[]) =>
    replaceAll(self, self.toSpliced(checked(self, index, 1), 0, ...items)),
  'addAll(text...)': (self, ...items: string[]) => replaceAll(self, [...self, ...items]),
  'putAt(int, any)'(self, index: number, item: Value): void {
    while (self.length <= index) add(self, null);
    self[fromEnd(self, index)] = item;
  },
  'set(int, any)': (self, index: number, item: Value) => self.splice(checked(self, index), 1, item)[0],
  'remove|removeAt(int)': (self, index: number) =>
    sets.has(self) ? without(self, (item) => item === index) : removeAt(self, index),
  'remove|removeElement(any)'(self, item: Value): boolean {
    const index = self.findIndex((other) => areSame(other, item));
    return index >= 0 && replaceAll(self, self.toSpliced(index, 1));
  },
  'removeAll(list)': (self, items: Value[]) => without(self, (item) => includes(items, item)),
  'removeAll(closure)': (self, closure: Closure) => without(self, test(closure)),
  'retainAll(list)': (self, items: Value[]) => without(self, (item) => !includes(items, item)),
  'retainAll(closure)': (self, closure: Closure) => without(self, (item) => !test(closure)(item)),
  'pop()': (self) => removeAt(filled(self), self.length - 1),
  'push(any)': add,
  'clear()': (self) => void replaceAll(self, []),
  'sort(closure?)': (self, closure?: Closure) => (sets.has(self) ? [...self] : self).sort(orderBy(closure)),
  'sort(flag, closure?)': (self, inPlace: boolean, closure?: Closure) =>
    (inPlace ? self : [...self]).sort(orderBy(closure)),
  'unique(closure?)'(self, key?: Closure): Value {
    replaceAll(self, unique(self, key));
    return self;
  },
};
