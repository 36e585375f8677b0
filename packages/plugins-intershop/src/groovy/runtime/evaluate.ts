import { areEqual, compare, isTrue, itemsOf, put, textOf } from '../basics';
import { GroovyFile } from '../library/file';
import { rangeOf } from '../library/ranges';
import { Matcher, patternOf } from '../library/regex';
import { StringBuilder } from '../library/string-builder';
import { coerce, convert, isCase, isInstance } from '../library/types';
import { calculate, isNumeric } from '../numbers';
import { running, unsupported } from '../position';
import type { Call, Entry, Expression } from '../syntax/tree';
import { type GroovyClass, type GroovyMap, type GroovyObject, isMap, typeNameOf, type Value } from '../values';
import { NativeClosure, ScriptClosure } from './closures';
import { callMethod, cannotSet, findProperty, getProperty, noSuchMember, operate, setProperty } from './dispatch';
import type { Scope } from './scope';

type Node<Kind> = Expression & { kind: Kind };

export function classNamed(name: string, scope: Scope): GroovyClass {
  const type = scope.frame.unit.findClass(name);
  if (type) return type;
  throw unsupported(`Stowline knows no class ${name}: it has no JVM, and loads no jars.`);
}

function valuesOf(nodes: readonly Expression[], scope: Scope): Value[] {
  let values: Value[] = [];
  for (const node of nodes) {
    if (node.kind === 'spread') values = values.concat(itemsOf(evaluate(node.value, scope)));
    else values.push(evaluate(node, scope));
  }
  return values;
}

function mapOf(entries: readonly Entry[], scope: Scope): GroovyMap {
  const map: GroovyMap = new Map();
  for (const { key, value } of entries) {
    const added = key ? new Map([[evaluate(key, scope), evaluate(value, scope)]]) : evaluate(value, scope);
    if (!isMap(added)) throw unsupported(`A ${typeNameOf(added)} cannot be spread into a map.`);
    for (const entry of added) put(map, ...entry);
  }
  return map;
}

function readName(name: string, scope: Scope): Value {
  const variable = scope.find(name);
  if (variable) return variable.value;
  const { unit, self, implicit, parent } = scope.frame;
  if (name === 'this') return self;
  if (name === 'super' && parent) return parent;
  const isCapitalized = (name < 'a' || name >= '{') && /^\p{Lu}/u.test(name);
  const value = (isCapitalized ? unit.findClass(name) : undefined) ?? findProperty(implicit, name);
  if (value !== undefined) return value;
  if (/^\p{Lu}\p{Ll}/u.test(name)) return classNamed(name, scope);
  throw noSuchMember(implicit, name);
}

/** `a.b.c`, if the node is no more than that. */
function dottedName(node: Expression): string | undefined {
  if (node.kind === 'name') return node.name;
  const head = node.kind === 'property' && node.name.kind === 'literal' ? dottedName(node.target) : undefined;
  return head && `${head}.${((node as Node<'property'>).name as Node<'literal'>).value}`;
}

/** Within a class, `this.name` is the field. */
function receiverOf(target: Expression, scope: Scope): Value {
  const { self, implicit } = scope.frame;
  const isThis = target.kind === 'name' && target.name === 'this' && Object.getPrototypeOf(implicit) === self;
  return isThis ? implicit : evaluate(target, scope);
}

function readProperty(node: Node<'property'>, scope: Scope): Value {
  const isTypeName =
    node.name.kind === 'literal' && (node.name.value as string) < '[' && /^[A-Z]/.test(node.name.value as string);
  const dotted = isTypeName ? dottedName(node) : undefined;
  if (
    dotted &&
    /^(com|org|javax?|groovy|net|de|io)(\.[a-z]\w*)+\.\w+$/.test(dotted) &&
    !scope.find(dotted.split('.')[0] ?? '')
  )
    return classNamed(dotted, scope);
  const target = receiverOf(node.target, scope);
  const name = textOf(evaluate(node.name, scope));
  running.line = node.line;
  if (node.access === '.&') return new NativeClosure((...args) => callMethod(target, name, args));
  if (target === null && node.access !== '.') return null;
  if (node.access === '*.') return itemsOf(target).map((item) => (item === null ? null : getProperty(item, name)));
  return getProperty(target, name);
}

function callImplicit(name: string, args: Value[], scope: Scope): Value {
  const variable = scope.find(name);
  if (variable) return callMethod(variable.value, 'call', args);
  const { implicit } = scope.frame;
  return callMethod(implicit, name, args);
}

function call(node: Call & { line: number }, scope: Scope): Value {
  const target = node.target && evaluate(node.target, scope);
  if (target === null && node.access !== '.') return null;
  const name = textOf(evaluate(node.name, scope));
  const args = valuesOf(node.args, scope);
  running.line = node.line;
  if (target === undefined) return callImplicit(name, args, scope);
  if (node.access !== '*.') return callMethod(target, name, args);
  return itemsOf(target).map((item) => (item === null ? null : callMethod(item, name, args)));
}

/** Evaluates the target's parts once, so that `a[i++] += 1` steps once. */
function placeOf(node: Expression, scope: Scope): { read(): Value; write(value: Value): void } {
  if (node.kind === 'index') {
    const [target, index] = [evaluate(node.target, scope), evaluate(node.index, scope)];
    return {
      read: () => callMethod(target, 'getAt', [index]),
      write: (value) => void callMethod(target, 'putAt', [index, value]),
    };
  }
  if (node.kind === 'property') {
    const [target, name] = [receiverOf(node.target, scope), textOf(evaluate(node.name, scope))];
    const targets = node.access === '*.' || (target === null && node.access === '?.') ? itemsOf(target) : [target];
    return {
      read: () => getProperty(target, name),
      write(value): void {
        for (const one of targets) setProperty(one, name, value);
      },
    };
  }
  const { name } = node as Node<'name'>;
  const implicit: GroovyObject = scope.frame.implicit;
  return {
    read: () => readName(name, scope),
    write(value): void {
      const variable = scope.find(name);
      if (variable) variable.value = value;
      else if (!implicit.set(name, value)) throw cannotSet(implicit, name);
    },
  };
}

function assign(node: Node<'assign'>, scope: Scope): Value {
  // With a plain `=`, Groovy works out the value before the place.
  const plain = node.operator ? undefined : evaluate(node.value, scope);
  const place = placeOf(node.target, scope);
  const [earlier, given] = plain === undefined ? [place.read(), evaluate(node.value, scope)] : [null, plain];
  running.line = node.line;
  const value = node.operator ? binary(node.operator, earlier, given) : given;
  place.write(value);
  return value;
}

function step(node: Node<'step'>, scope: Scope): Value {
  const place = placeOf(node.target, scope);
  const earlier = place.read();
  if (!isNumeric(earlier)) throw noSuchMember(earlier, node.operator === '+' ? 'next' : 'previous', []);
  const value = operate(node.operator, earlier, 1);
  place.write(value);
  return node.isPrefix ? value : earlier;
}

function unary(operator: string, value: Value): Value {
  if (operator === '!') return !isTrue(value);
  if (operator === '~' && typeof value === 'string') return patternOf(value);
  const result = isNumeric(value)
    ? calculate(operator === '~' ? '^' : operator, operator === '~' ? -1 : 0, value)
    : undefined;
  if (result === undefined) throw unsupported(`Stowline cannot apply ${operator} to a ${typeNameOf(value)}.`);
  return result;
}

const relations: Readonly<Record<string, (left: Value, right: Value) => Value>> = {
  '==': areEqual,
  '!=': (left, right) => !areEqual(left, right),
  '<': (left, right) => compare(left, right) < 0,
  '>': (left, right) => compare(left, right) > 0,
  '<=': (left, right) => compare(left, right) <= 0,
  '>=': (left, right) => compare(left, right) >= 0,
  '<=>': compare,
  in: (left, right) => isCase(right, left),
  '..': (left, right) => rangeOf(left, right, false),
  '..<': (left, right) => rangeOf(left, right, true),
  '=~': (left, right) => new Matcher(patternOf(right), textOf(left)),
  '==~': (left, right) => left !== null && right !== null && patternOf(right).matchWhole(textOf(left)) !== null,
};

function binary(operator: string, left: Value, right: Value): Value {
  if (operator === '<<' && typeof left === 'string') return new StringBuilder(left + textOf(right));
  const relation = relations[operator];
  return relation ? relation(left, right) : operate(operator, left, right);
}

function create(node: Node<'new'>, scope: Scope): Value {
  const type = classNamed(node.type, scope);
  const args = valuesOf(node.args, scope);
  running.line = node.line;
  const made = type.construct?.(args);
  if (made !== undefined) return made;
  throw unsupported(`Stowline knows no constructor ${type.simpleName}(${args.map(typeNameOf).join(', ')}).`);
}

export function evaluate(node: Expression, scope: Scope): Value {
  if (node.kind === 'literal') return node.value;
  running.line = node.line;
  switch (node.kind) {
    case 'template':
      return node.parts.map((part) => textOf(evaluate(part, scope))).join('');
    case 'name':
      return readName(node.name, scope);
    case 'list':
      return valuesOf(node.items, scope);
    case 'map':
      return mapOf(node.entries, scope);
    case 'spread':
      return valuesOf([node], scope);
    case 'closure':
      return new ScriptClosure(node, scope);
    case 'property':
      return readProperty(node, scope);
    case 'index':
      return placeOf(node, scope).read();
    case 'call':
      return call(node, scope);
    case 'new':
      return create(node, scope);
    case 'unary':
      return unary(node.operator, evaluate(node.value, scope));
    case 'step':
      return step(node, scope);
    case 'assign':
      return assign(node, scope);
    case 'cast':
      return coerce(evaluate(node.value, scope), node.type);
    case 'instanceof':
      return isInstance(evaluate(node.value, scope), classNamed(node.type, scope).name);
    case 'as': {
      const value = evaluate(node.value, scope);
      if (node.type === 'File' && typeof value === 'string') return new GroovyFile(value, scope.frame.unit.host.disk);
      return convert(value, node.type);
    }
    case 'choice': {
      const test = evaluate(node.test, scope);
      return !isTrue(test) ? evaluate(node.no, scope) : node.yes ? evaluate(node.yes, scope) : test;
    }
    case 'binary': {
      const left = evaluate(node.left, scope);
      if (node.operator === '&&') return isTrue(left) && isTrue(evaluate(node.right, scope));
      if (node.operator === '||') return isTrue(left) || isTrue(evaluate(node.right, scope));
      return binary(node.operator, left, evaluate(node.right, scope));
    }
  }
}
