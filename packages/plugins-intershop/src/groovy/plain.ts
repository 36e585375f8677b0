import { textOf } from './basics';
import { GroovyFile } from './library/file';
import { Expando } from './library/standard-classes';
import { Decimal } from './numbers';
import { unsupported } from './position';
import { Instance } from './runtime/classes';
import { GroovyObject, isMap, type Value } from './values';

/** As an option of the TypeScript API: a map is an object, a file its absolute path, and `null` is `undefined`. */
export function toPlain(value: Value): unknown {
  if (value === null) return undefined;
  if (typeof value === 'bigint' || value instanceof Decimal) return Number(textOf(value));
  if (Array.isArray(value)) return value.map(toPlain);
  if (isMap(value)) return Object.fromEntries([...value].map(([key, item]) => [textOf(key), toPlain(item)]));
  if (value instanceof GroovyFile) return value.absolute;
  if (value instanceof Expando) return toPlain(value.values);
  if (value instanceof Instance) return toPlain(new Map([...value.fields].map(([name, field]) => [name, field.value])));
  if (!(value instanceof GroovyObject)) return value;
  if (value.text) return value.text();
  throw unsupported(`A ${value.typeName} cannot be the value of a setting.`);
}

export function fromPlain(value: unknown): Value {
  if (value === undefined || value === null) return null;
  if (Array.isArray(value)) return value.map(fromPlain);
  if (typeof value === 'object') return new Map(Object.entries(value).map(([key, item]) => [key, fromPlain(item)]));
  if (typeof value === 'number' && (value | 0) !== value)
    return Number.isInteger(value) ? BigInt(value) : String(value);
  return typeof value === 'function' ? null : (value as Value);
}
