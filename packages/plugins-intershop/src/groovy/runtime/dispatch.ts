import { suggest } from 'stowline';
import { areSame, compare, isTrue, itemsOf, lookUp, put, textOf } from '../basics';
import { thrown } from '../exceptions';
import { collectionMethods, iterationMethods, listMethods } from '../library/list-methods';
import { mapMethods } from '../library/map-methods';
import { rangeOf } from '../library/ranges';
import { propertiesMethods } from '../library/standard-classes';
import { stringMethods } from '../library/string-methods';
import { isCase } from '../library/types';
import { nodeListMethods, nodeLists } from '../library/xml-node';
import { callFrom, type Methods, methodNames } from '../methods';
import { calculate, isNumeric, type Numeric, toInt, toLong } from '../numbers';
import { unsupported } from '../position';
import { Closure, GroovyObject, isMap, ranges, typeNameOf, type Value } from '../values';

const capitalized = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

/** Unlike `??`, it keeps a `null`, which is an answer. */
export function firstAnswer(...askers: (() => Value | undefined)[]): Value | undefined {
  for (const ask of askers) {
    const answer = ask();
    if (answer !== undefined) return answer;
  }
  return undefined;
}

/** The errors that an explicit `catch (MissingPropertyException …)` may have. */
export const missingProperties = new WeakSet<object>();

/** Only for what looks like a typo: most unknown names are parts of Gradle that Stowline lacks. */
function nearestName(target: Value, name: string): string {
  const isNear = (other: string): boolean =>
    other !== name && Math.abs(other.length - name.length) <= 2 && other.slice(0, 3) === name.slice(0, 3);
  const names = target instanceof GroovyObject ? [...target.names()].filter(isNear) : [];
  return /^Did you mean '.*?'\?/.exec(suggest(name, names))?.[0] ?? '';
}

export function noSuchMember(target: Value, name: string, args?: readonly Value[]): Error {
  if (target === null) return thrown('NullPointerException', `Cannot use '${name}' on a null object`);
  const what = args ? `method ${name}(${args.map(typeNameOf).join(', ')})` : `property '${name}'`;
  const error = unsupported(`Stowline knows no ${what} of ${typeNameOf(target)}.`, nearestName(target, name));
  if (!args) missingProperties.add(error);
  return error;
}

const numberMethods: Methods<Numeric> = {
  'toInteger|intValue()': toInt,
  'toLong|longValue()': toLong,
  'abs()': (self) => (compare(self, 0) < 0 ? calculate('-', 0, self) : self),
  'intdiv(int)': (self, other: number) => calculate('intdiv', self, other) ?? toLong(self) / BigInt(other),
  'compareTo(number)': compare,
  'times(closure)'(self, action: Closure): void {
    for (const index of rangeOf(0, Math.max(toInt(self), 0), true)) action.run(index);
  },
  'upto(int, closure)'(self, last: number, action: Closure): void {
    if (compare(self, last) > 0) throw thrown('RuntimeException', 'upto() cannot count down');
    for (const index of rangeOf(self, last, false)) action.run(index);
  },
};

function sum(items: readonly Value[]): Value {
  return items.length === 0 ? null : items.reduce((total, item) => operate('+', total, item));
}

const sumMethods: Methods<Value[]> = {
  'sum(closure?)': (self, edit?: Closure) => sum(edit ? self.map((item) => edit.run(item)) : self),
  'sum(any)': (self, start: Value) => sum([start, ...self]),
};

const objectMethods: Methods<Value> = {
  'toString()': (self) => textOf(self),
  'equals(any)': areSame,
  'is(any)': (self, other: Value) => self === other,
  'asBoolean()': isTrue,
  'with(closure)': (self, block: Closure) => block.configure(self),
  'grep(any?)': (self, label?: Value) =>
    itemsOf(self).filter((item) => (label === undefined ? isTrue(item) : isCase(label, item))),
  'hasProperty(text)': (self, name: string) => (!isMap(self) && findProperty(self, name) !== undefined) || null,
  'getProperty|getAt(text)': (self, name: string) => getProperty(self, name),
  'setProperty|putAt(text, any)': (self, name: string, value: Value) => setProperty(self, name, value),
};

function callOnCollection(items: Value[], name: string, args: Value[]): Value | undefined {
  const result = callFrom(collectionMethods, items, name, args);
  return result === undefined ? callFrom(sumMethods, items, name, args) : result;
}

/** The methods of its own type, without those that every object has. */
function callOwn(target: Value, name: string, args: Value[]): Value | undefined {
  if (target instanceof GroovyObject && !isNumeric(target)) return target.call(name, args);
  if (typeof target === 'string') return callFrom(stringMethods, target, name, args);
  if (isNumeric(target)) return callFrom(numberMethods, target, name, args);
  if (typeof target === 'boolean') return name === 'toBoolean' && args.length === 0 ? target : undefined;
  if (Array.isArray(target))
    return firstAnswer(
      () => (nodeLists.has(target) ? callFrom(nodeListMethods, target, name, args) : undefined),
      () => callFrom(listMethods, target, name, args),
      () => callOnCollection(target, name, args),
    );
  if (isMap(target)) {
    const member = target.get(name);
    return firstAnswer(
      () => callFrom(mapMethods, target, name, args),
      () => callFrom(propertiesMethods, target, name, args),
      () => (member instanceof Closure ? member.run(...args) : undefined),
    );
  }
  return undefined;
}

/** `getName()` for the property `name`, `setName(value)`, and a closure that a property holds. */
function callThroughProperty(target: GroovyObject, name: string, args: Value[]): Value | undefined {
  const [, verb, first = '', rest] = /^(get|is|set)([A-Z])(.*)/.exec(name) ?? [];
  const property = first.toLowerCase() + rest;
  if (verb === 'set') return args.length === 1 && target.set(property, args[0] ?? null) ? null : undefined;
  return verb && args.length === 0 && target.typeName !== 'Node' ? target.get(property) : undefined;
}

let commonNames: ReadonlySet<string> | undefined;

/** A call in a block passes many delegates before one answers, so a miss must be cheap. */
function mayBeCommon(name: string): boolean {
  commonNames ??= new Set([collectionMethods, sumMethods, objectMethods, iterationMethods].flatMap(methodNames));
  return commonNames.has(name) || /^(get|is|set)/.test(name);
}

export function tryCall(target: Value, name: string, args: Value[]): Value | undefined {
  const own = callOwn(target, name, args);
  if (own !== undefined || !mayBeCommon(name)) return own;
  const object = target instanceof GroovyObject ? target : undefined;
  return firstAnswer(
    () => (object?.items && object.typeName !== 'Node' ? callOnCollection(object.items(), name, args) : undefined),
    () => callFrom(objectMethods, target, name, args),
    () => callFrom(iterationMethods, target, name, args),
    () => object && callThroughProperty(object, name, args),
  );
}

export function callMethod(target: Value, name: string, args: Value[]): Value {
  const result = tryCall(target, name, args);
  if (result === undefined) throw noSuchMember(target, name, args);
  return result;
}

function listProperty(list: Value[], name: string): Value | undefined {
  if (nodeLists.has(list)) return callOwn(list, 'getAt', [name]);
  if (name === 'length') return list.length;
  if (name === 'empty') return list.length === 0;
  if (ranges.has(list) && (name === 'from' || name === 'to')) return callOwn(list, name === 'to' ? 'max' : 'min', []);
  const values = list.filter((item) => item !== null).map((item) => findProperty(item, name));
  return values.includes(undefined) ? undefined : (values as Value[]);
}

export function findProperty(target: Value, name: string): Value | undefined {
  if (isMap(target)) return lookUp(target, name);
  if (Array.isArray(target)) return listProperty(target, name);
  const own = target instanceof GroovyObject ? target.get(name) : undefined;
  if (own !== undefined || (target instanceof GroovyObject && target.hasPlainProperties)) return own;
  const got = callOwn(target, `get${capitalized(name)}`, []);
  return got === undefined ? callOwn(target, `is${capitalized(name)}`, []) : got;
}

export function getProperty(target: Value, name: string): Value {
  const value = findProperty(target, name);
  if (value === undefined) throw noSuchMember(target, name);
  return value;
}

export function trySet(target: Value, name: string, value: Value): boolean {
  if (isMap(target)) put(target, name, value);
  else if (Array.isArray(target) && nodeLists.has(target)) return target.every((node) => trySet(node, name, value));
  return isMap(target) || (target instanceof GroovyObject && target.set(name, value));
}

export function setProperty(target: Value, name: string, value: Value): void {
  if (!trySet(target, name, value)) throw cannotSet(target, name);
}

export function cannotSet(target: Value, name: string): Error {
  if (target === null || findProperty(target, name) === undefined) return noSuchMember(target, name);
  return unsupported(`Stowline cannot set the property '${name}' of ${typeNameOf(target)}.`);
}

const operatorMethods: Readonly<Record<string, string>> = {
  '+': 'plus',
  '-': 'minus',
  '*': 'multiply',
  '/': 'div',
  '%': 'mod',
  '**': 'power',
  '&': 'and',
  '|': 'or',
  '^': 'xor',
  '<<': 'leftShift',
  '>>': 'rightShift',
  '>>>': 'rightShiftUnsigned',
};

/** The operators that stand for a method. */
export function operate(operator: string, left: Value, right: Value): Value {
  const result = isNumeric(left) && isNumeric(right) ? calculate(operator, left, right) : undefined;
  if (result !== undefined) return result;
  if (operator === '+' && typeof right === 'string' && (left === null || isNumeric(left))) return textOf(left) + right;
  if (typeof left === 'boolean' && typeof right === 'boolean' && '&|^'.includes(operator))
    return operator === '&' ? left && right : operator === '|' ? left || right : left !== right;
  return callMethod(left, operatorMethods[operator] ?? operator, [right]);
}
