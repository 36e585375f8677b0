import { areEqual, includes, isTrue, itemsOf, lookUp, setOf, textOf } from '../basics';
import { thrown } from '../exceptions';
import { callFrom } from '../methods';
import { decimalOf, isNumeric, toInt, toLong } from '../numbers';
import { unsupported } from '../position';
import { Closure, GroovyClass, GroovyObject, isMap, typeNameOf, type Value } from '../values';
import { Pattern } from './regex';
import { stringMethods } from './string-methods';

const supertypes: Readonly<Record<string, readonly string[]>> = {
  String: ['CharSequence', 'Comparable'],
  Integer: ['int', 'Number', 'Comparable'],
  Long: ['long', 'Number', 'Comparable'],
  BigDecimal: ['Number', 'Comparable'],
  Boolean: ['boolean'],
  List: ['ArrayList', 'Collection', 'Iterable'],
  Range: ['List', 'Collection', 'Iterable'],
  Set: ['LinkedHashSet', 'HashSet', 'Collection', 'Iterable'],
  Map: ['LinkedHashMap', 'HashMap'],
  Closure: ['Action', 'Spec', 'Runnable', 'Callable'],
};

/** The types whose instances are all known, so that "is not one" is certain too. */
export const builtInTypes = new Set(['Object', 'GString', 'File', ...Object.entries(supertypes).flat(2)]);

export const simpleName = (type: string): string => type.slice(type.lastIndexOf('.') + 1);

export function isInstance(value: Value, type: string): boolean {
  if (value === null) return false;
  const [name, own] = [simpleName(type), typeNameOf(value)];
  if (name === own || name === 'Object' || supertypes[own]?.includes(name)) return true;
  return value instanceof GroovyObject && (value.supertypes?.().includes(name) ?? false);
}

/** What assigning to a typed variable does. A type that only a host knows is taken on trust. */
export function coerce(value: Value, type: string | undefined): Value {
  if (type === undefined) return value;
  const name = simpleName(type);
  if (name === 'void') return null;
  if (name === 'boolean' || (name === 'Boolean' && value !== null)) return isTrue(value);
  if (/^(char|byte|short|float|double|Character|Float|Double|BigInteger|TreeMap|TreeSet|SortedSet)$/.test(name))
    throw unsupported(`Stowline does not have the type ${name}.`);
  if (value === null || isInstance(value, name)) return value;
  if (name === 'String') return textOf(value);
  if (isNumeric(value) && /^(int|Integer)$/.test(name)) return toInt(value);
  if (isNumeric(value) && /^(long|Long)$/.test(name)) return toLong(value);
  if (isNumeric(value) && name === 'BigDecimal') return decimalOf(value);
  if (Array.isArray(value) && name.endsWith('Set')) return setOf(value);
  if (Array.isArray(value) && name.endsWith('[]')) return value.map((item) => coerce(item, name.slice(0, -2)));
  if (Array.isArray(value) && name.endsWith('List')) return [...value];
  if (!builtInTypes.has(name) || (value instanceof GroovyObject && value.items)) return value;
  if (typeof value === 'string' && (value.length === 1 || name === 'GString'))
    throw unsupported(`Stowline does not take a text for a ${name}.`);
  throw thrown('GroovyCastException', `Cannot cast a ${typeNameOf(value)} to ${name}`);
}

const parsers: Readonly<Record<string, string>> = {
  int: 'toInteger',
  Integer: 'toInteger',
  long: 'toLong',
  Long: 'toLong',
  BigDecimal: 'toBigDecimal',
};

/** The operator `as`. */
export function convert(value: Value, type: string): Value {
  const name = simpleName(type);
  const parser = typeof value === 'string' && Object.hasOwn(parsers, name) ? parsers[name] : undefined;
  if (parser) return callFrom(stringMethods, value as string, parser, []) ?? null;
  const isCollection = typeof value === 'string' || (value instanceof GroovyObject && value.items);
  const converted = coerce(isCollection && /(List|Set|\])$/.test(name) ? [...itemsOf(value)] : value, name);
  if (converted === null || builtInTypes.has(name) || name.endsWith(']') || isInstance(converted, name))
    return converted;
  throw unsupported(`Stowline cannot turn a ${typeNameOf(value)} into a ${name}.`);
}

/** What `case`, `in` and `grep` ask. */
export function isCase(label: Value, value: Value): boolean {
  if (label instanceof GroovyClass) return isInstance(value, label.name);
  if (label instanceof Pattern) return value !== null && label.matchWhole(textOf(value)) !== null;
  if (label instanceof Closure) return isTrue(label.run(value));
  if (typeof label === 'string') return value !== null && label === textOf(value);
  if (isMap(label)) return isTrue(lookUp(label, value));
  if (Array.isArray(label) || (label instanceof GroovyObject && label.items)) return includes(itemsOf(label), value);
  return typeof value !== 'string' && areEqual(label, value);
}
