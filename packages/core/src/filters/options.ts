import { isFilterValue } from '../formats/filter-value';
import { isStowlineError, type Problem, StowlineError, throwProblems } from '../support/error';

/** Says what a value is without showing it, as it may be a secret. */
export function kindOf(value: unknown): string {
  if (value === undefined || value === null || (typeof value === 'number' && !Number.isFinite(value))) {
    return String(value);
  }
  if (value === '') return 'empty';
  if (Array.isArray(value)) return 'a list';
  if (typeof value !== 'object') return `a ${typeof value}`;
  return 'then' in value ? 'a promise' : 'an object';
}

function optionProblem(filter: string, cause: string, hint: string): Problem {
  return { code: 'INVALID_OPTION', message: `${filter}: ${cause}.`, hint };
}

export function invalidOption(filter: string, cause: string, hint: string): StowlineError {
  return new StowlineError(optionProblem(filter, cause, hint));
}

type OptionType = 'string' | 'boolean' | 'function';

export function checkRequired(filter: string, option: string, value: unknown, type: OptionType): void {
  if (typeof value === type && value !== '') return;
  throw invalidOption(filter, `\`${option}\` is ${kindOf(value)}`, `Give a ${type} for \`${option}\`.`);
}

export function checkOptional(filter: string, option: string, value: unknown, type: OptionType): void {
  if (value !== undefined) checkRequired(filter, option, value, type);
}

/** The values of an option such as `placeholders` as text. All bad ones are reported together. */
export function readValues(filter: string, option: string, record: unknown): Map<string, string> {
  return readEntries(filter, option, entriesOf(filter, option, record));
}

/** Like `readValues`, for an optional record in which `null` removes. */
export function readChanges(filter: string, option: string, record: unknown): Map<string, string | null> {
  const entries = record === undefined ? [] : entriesOf(filter, option, record);
  const values = readEntries(
    filter,
    option,
    entries.filter(([, value]) => value !== null),
  );
  return new Map(entries.map(([key]) => [key, values.get(key) ?? null]));
}

export function readEntries(filter: string, option: string, entries: [string, unknown][]): Map<string, string> {
  const hint = 'Give a string, a number or a boolean. If it comes from a variable or a setting, check that it is set.';
  throwProblems(
    entries
      .filter(([, value]) => !isFilterValue(value))
      .map(([key, value]) => optionProblem(filter, `'${key}' in \`${option}\` is ${kindOf(value)}`, hint)),
  );
  return new Map(entries.map(([key, value]) => [String(key), String(value)]));
}

export function entriesOf(filter: string, option: string, record: unknown): [string, unknown][] {
  const tag = Object.prototype.toString.call(record);
  if (tag === '[object Map]') return [...(record as Map<string, unknown>)];
  if (tag === '[object Object]') return Object.entries(record as object);
  throw invalidOption(filter, `\`${option}\` is ${kindOf(record)}`, `Write ${option}: { name: 'value' }.`);
}

export function invalidResult(file: string, cause: string, hint: string): StowlineError {
  return new StowlineError({ code: 'INVALID_FILTER_RESULT', message: `${file}: ${cause}.`, hint });
}

/** Goes on after an entry that fails, so that all bad ones are reported together. */
export function setAll<Value>(entries: Iterable<[string, Value]>, set: (path: string, value: Value) => void): void {
  const problems: Problem[] = [];
  for (const [path, value] of entries) {
    try {
      set(path, value);
    } catch (error) {
      if (!isStowlineError(error)) throw error;
      problems.push(...error.problems);
    }
  }
  throwProblems(problems);
}
