import type { VariableValues } from '../../api/variables';
import { isFilterValue } from '../../formats/filter-value';
import { childName, deepestNesting, type Entry, listEntries, malformed } from './entry';

export function flattenValues(values: VariableValues, layer: string): Entry[] {
  const flatten = (name: string, value: unknown, depth: number): Entry[] => {
    if (value === undefined) return [];
    if (value === null || isFilterValue(value)) return [{ name, value: String(value ?? '') }];
    const child = (key: string | number, item: unknown): Entry[] => flatten(childName(name, key), item, depth + 1);
    if (depth < deepestNesting && Array.isArray(value)) {
      return listEntries(
        name,
        value.map((item, position) => child(position, item)),
      );
    }
    if (depth < deepestNesting && Object.prototype.toString.call(value) === '[object Object]')
      return Object.entries(value).flatMap(([key, item]) => child(key, item));
    const hint = 'Give a string, a number or a boolean, or a list or plain object of those. Await a promise.';
    throw malformed(
      layer,
      undefined,
      `'${name.slice(0, 100) || 'values'}' has no value that a variable can hold`,
      hint,
    );
  };
  return flatten('', values, 0);
}
