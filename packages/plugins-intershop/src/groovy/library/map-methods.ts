import { areEqual, includes, isTrue, itemsOf, keyIn, lookUp, type MapEntry, put, setOf } from '../basics';
import type { Methods } from '../methods';
import type { Closure, GroovyMap, Value } from '../values';
import { collectEntries, groupBy, orderBy } from './list-methods';

const entriesOf = (map: GroovyMap): MapEntry[] => itemsOf(map) as MapEntry[];

/** A closure takes an entry, or its key and value. */
const onEntry =
  (closure: Closure) =>
  (entry: MapEntry): Value =>
    closure.parameterCount === 2 ? closure.run(entry.key, entry.value) : closure.run(entry);

const test =
  (closure: Closure) =>
  (entry: MapEntry): boolean =>
    isTrue(onEntry(closure)(entry));

function putAll(map: GroovyMap, other: GroovyMap): GroovyMap {
  for (const [key, value] of other) put(map, key, value);
  return map;
}

export const mapMethods: Methods<GroovyMap> = {
  'size()': (self) => self.size,
  'isEmpty()': (self) => self.size === 0,
  'get|getAt|getProperty(any)': lookUp,
  'get(any, any)'(self, key: Value, initial: Value): Value {
    if (!self.has(keyIn(self, key))) put(self, key, initial);
    return lookUp(self, key);
  },
  'getOrDefault|getProperty(any, any)': (self, key: Value, other: Value) =>
    self.has(keyIn(self, key)) ? lookUp(self, key) : other,
  'put|putAt|setProperty(any, any)'(self, key: Value, value: Value): Value {
    const earlier = lookUp(self, key);
    put(self, key, value);
    return earlier;
  },
  'putAll(map)': (self, other: GroovyMap) => void putAll(self, other),
  'leftShift(map)': putAll,
  'remove(any)'(self, key: Value): Value {
    const earlier = lookUp(self, key);
    self.delete(keyIn(self, key));
    return earlier;
  },
  'clear()': (self) => self.clear(),
  'containsKey(any)': (self, key: Value) => self.has(keyIn(self, key)),
  'containsValue(any)': (self, value: Value) => includes([...self.values()], value),
  'keySet|stringPropertyNames()': (self) => setOf([...self.keys()]),
  'values()': (self) => [...self.values()],
  'entrySet()': entriesOf,
  'clone|asImmutable()': (self) => new Map(self),
  'plus(map)': (self, other: GroovyMap) => putAll(new Map(self), other),
  'minus(map)': (self, other: GroovyMap) =>
    new Map([...self].filter(([key, value]) => !other.has(keyIn(other, key)) || !areEqual(value, lookUp(other, key)))),
  'subMap(list)': (self, keys: Value[]) =>
    new Map(keys.filter((key) => self.has(keyIn(self, key))).map((key) => [key, lookUp(self, key)])),
  'each(closure)'(self, action: Closure): Value {
    entriesOf(self).forEach(onEntry(action));
    return self;
  },
  'eachWithIndex(closure)'(self, action: Closure): Value {
    for (const [index, entry] of entriesOf(self).entries())
      action.run(...(action.parameterCount === 3 ? [entry.key, entry.value] : [entry]), index);
    return self;
  },
  'collect(closure)': (self, edit: Closure) => entriesOf(self).map(onEntry(edit)),
  'collectMany(closure)': (self, edit: Closure) => entriesOf(self).map(onEntry(edit)).flatMap(itemsOf),
  'collectEntries(closure)': (self, edit: Closure) => collectEntries(entriesOf(self).map(onEntry(edit))),
  'find(closure)': (self, closure: Closure) => entriesOf(self).find(test(closure)),
  'findAll(closure)': (self, closure: Closure) => collectEntries(entriesOf(self).filter(test(closure))),
  'findResults(closure)': (self, edit: Closure) =>
    entriesOf(self)
      .map(onEntry(edit))
      .filter((item) => item !== null),
  'any(closure)': (self, closure: Closure) => entriesOf(self).some(test(closure)),
  'every(closure)': (self, closure: Closure) => entriesOf(self).every(test(closure)),
  'count(closure)': (self, closure: Closure) => entriesOf(self).filter(test(closure)).length,
  'inject(any, closure)': (self, start: Value, step: Closure) =>
    entriesOf(self).reduce<Value>(
      (sum, entry) => (step.parameterCount === 3 ? step.run(sum, entry.key, entry.value) : step.run(sum, entry)),
      start,
    ),
  'groupBy(closure)'(self, key: Closure): Value {
    const groups = groupBy(entriesOf(self), (entry) => onEntry(key)(entry as MapEntry));
    return new Map([...groups].map(([name, entries]) => [name, collectEntries(entries)]));
  },
  'sort()': (self) => collectEntries(entriesOf(self).sort((a, b) => orderBy(undefined)(a.key, b.key))),
  'sort(closure)': (self, closure: Closure) => collectEntries(entriesOf(self).sort(orderBy(closure))),
};
