import type { ModuleId } from 'stowline';
import {
  flatten,
  type GroovyMap,
  GroovyObject,
  hostObject,
  isMap,
  textOf,
  typeNameOf,
  unsupported,
  type Value,
} from '../groovy';
import { hooks } from './select-statements';

/** Named arguments, of which none may be misspelt. */
export function namedArguments<Key extends string>(
  what: string,
  given: GroovyMap,
  keys: readonly Key[],
): Partial<Record<Key, Value>> {
  const entries = [...given].map(([key, value]) => [textOf(key), value] as const);
  const [unknown] = entries.find(([key]) => !keys.includes(key as Key)) ?? [];
  if (unknown !== undefined) throw unsupported(`${what} takes no '${unknown}'.`, `It takes ${keys.join(', ')}.`);
  return Object.fromEntries(entries.filter(([, value]) => value !== null)) as Partial<Record<Key, Value>>;
}

export function textsOf(value: Value): string[] {
  return flatten([value]).map(textOf);
}

/** `group:name`, perhaps with a version, from any of Gradle's ways to name a module. */
export function notationOf(value: Value): string {
  if (isMap(value)) {
    const { group, name, version } = namedArguments('A dependency', value, ['group', 'name', 'version']);
    return notationOf([group ?? '', name ?? '', ...(version === undefined ? [] : [version])].map(textOf).join(':'));
  }
  const text = value instanceof GroovyObject && value.typeName === 'Project' ? value.call(hooks.notation, []) : value;
  if (typeof text !== 'string') throw unsupported(`A ${typeNameOf(value)} names no module.`);
  if (/^[^:\s]+:[^:\s]+(:.*)?$/.test(text.trim())) return text.trim().replace(/:$/, '');
  throw unsupported(`'${text}' names no module.`, "Write 'group:name' or 'group:name:version'.");
}

/** A name alone stays one. */
export function selectorOf(value: Value): string {
  return typeof value === 'string' && !value.includes(':') ? value : notationOf(value).split(':').slice(0, 2).join(':');
}

/** From the `group` and `module` of an `exclude`. */
export function excludedBy({ group, module }: { group?: Value; module?: Value }): string {
  if (group === undefined && module === undefined) throw unsupported("exclude needs 'group' or 'module'.");
  return [...(group === undefined ? [] : [group]), module ?? '*'].map(textOf).join(':');
}

export function moduleIdentifier({ org, name, revision }: ModuleId): GroovyObject {
  const get = { group: () => org, name: () => name };
  const module = hostObject('ModuleIdentifier', { get, methods: { 'toString()': () => `${org}:${name}` } });
  return hostObject('ModuleVersionIdentifier', {
    get: { ...get, version: () => revision, module: () => module },
    methods: { 'toString()': () => `${org}:${name}:${revision}` },
  });
}
