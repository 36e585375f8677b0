import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Closure, flatten, GroovyFile, isMap, textOf, typeNameOf, unsupported, type Value } from '../groovy';

/** Gradle takes a closure for a value that is worked out late. */
export function resolved(value: Value): Value {
  return value instanceof Closure ? resolved(value.run()) : value;
}

/** As Gradle's `file()`. */
export function fileOf(given: Value, base: GroovyFile): GroovyFile {
  const value = resolved(given);
  if (value instanceof GroovyFile && isAbsolute(value.path)) return value;
  const path = value instanceof GroovyFile ? value.path : value;
  if (typeof path !== 'string' || /^https?:/.test(path))
    throw unsupported(`A ${typeof path === 'string' ? 'URL' : typeNameOf(value)} stands where a file is needed.`);
  const local = path.startsWith('file:') ? fileURLToPath(path) : path;
  return isAbsolute(local) ? new GroovyFile(local, base.disk) : base.child(local);
}

export function textsOf(...values: Value[]): string[] {
  return flatten(values).map(textOf);
}

/** A `null` would be written as a word, and is nearly always a setting that was forgotten. */
export function textRecord(value: Value, what: string): Record<string, string> {
  if (!isMap(value)) throw unsupported(`'${what}' is a ${typeNameOf(value)}, not a map.`);
  const entries = [...value].map(([key, item]) => {
    if (item === null) throw unsupported(`The value of '${textOf(key)}' in '${what}' is null.`, 'Give it one.');
    return [textOf(key), textOf(item)];
  });
  return Object.fromEntries(entries);
}

export function flagOf(value: Value, what: string): boolean {
  if (typeof value === 'boolean') return value;
  throw unsupported(`'${what}' is a ${typeNameOf(value)}.`, 'Give true or false.');
}
