import { type Problem, StowlineError, throwProblems } from './error';
import { suggest } from './suggest';

/**
 * For each key the kinds of value that it takes, as `string|array`. A final `!` makes it required. `string*` is data,
 * and may hold the NUL that no path, name or argument can.
 */
export type OptionKinds<Options> = { readonly [Key in keyof Options]-?: string };

export function invalid(message: string, hint: string): StowlineError {
  return new StowlineError({ code: 'INVALID_OPTION', message, hint });
}

function kindOf(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  if (typeof value !== 'object') return typeof value;
  // These have no keys of their own, and would pass for an empty object.
  if (typeof (value as PromiseLike<unknown>).then === 'function') return 'Promise';
  const tag = Object.prototype.toString.call(value).slice('[object '.length, -1);
  return /Map$|Set$|Iterator$|Generator$|^Date$/.test(tag) ? tag : 'object';
}

const waysOut: Readonly<Record<string, string>> = {
  Promise: ' Put await before it.',
  Map: ' Object.fromEntries(map) gives one.',
  Set: ' [...set] gives an array.',
};

/** For plain data that is stored as JSON, where such a value would turn into `{}` or vanish. */
export function checkPlainData(what: string, value: unknown): void {
  const kind = kindOf(value);
  if (typeof (value as { toJSON?: unknown } | null | undefined)?.toJSON === 'function') return;
  if (kind === 'object' || kind === 'array')
    for (const item of Object.values(value as object)) checkPlainData(what, item);
  else if (/^[A-Z]/.test(kind)) throw invalid(`${what} holds a ${kind}.`, `Give plain data.${waysOut[kind] ?? ''}`);
}

function problemWith(what: string, key: string, kinds: string, value: unknown): Problem | undefined {
  if (typeof value === 'string' && value.includes('\0') && !kinds.includes('*'))
    return { code: 'INVALID_OPTION', message: `'${key}' of ${what} holds a NUL character.`, hint: 'Remove it.' };
  if (Array.isArray(value) && value.some((item) => kindOf(item) === 'Promise'))
    return { code: 'INVALID_OPTION', message: `'${key}' of ${what} holds a Promise.`, hint: 'Put await before it.' };
  if (value === undefined ? !kinds.endsWith('!') : kinds.includes(kindOf(value))) return undefined;
  const hint = `Set '${key}' to a value of type ${kinds.replace(/[!*]/g, '').replaceAll('|', ' or ')}.${waysOut[kindOf(value)] ?? ''}`;
  return value === undefined
    ? { code: 'MISSING_OPTION', message: `${what} needs '${key}'.`, hint }
    : { code: 'INVALID_OPTION', message: `'${key}' of ${what} is of type ${kindOf(value)}.`, hint };
}

/** Scripts run without a type check, so a typo that the compiler would catch must be caught here too. */
export function checkOptions<Options>(what: string, options: Options, kinds: OptionKinds<NoInfer<Options>>): void {
  const known: Readonly<Record<string, string>> = kinds;
  if (kindOf(options) !== 'object') {
    throw new StowlineError({
      code: 'INVALID_OPTION',
      message: `${what} takes an object of options, not ${kindOf(options)}.`,
      hint: `Pass an object with some of: ${Object.keys(known).join(', ')}.`,
    });
  }
  const values = options as Readonly<Record<string, unknown>>;
  const problems: Problem[] = [];
  for (const key of Object.keys(values)) {
    if (Object.hasOwn(known, key)) continue;
    const hint = suggest(key, Object.keys(known));
    problems.push({ code: 'UNKNOWN_OPTION', message: `${what} has no option '${key}'.`, hint });
  }
  throwProblems(problems);
  for (const key in known) {
    const problem = problemWith(what, key, known[key] as string, values[key]);
    if (problem) problems.push(problem);
  }
  throwProblems(problems);
}
