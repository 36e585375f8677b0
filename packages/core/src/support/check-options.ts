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
  return Array.isArray(value) ? 'array' : typeof value;
}

function problemWith(what: string, key: string, kinds: string, value: unknown): Problem | undefined {
  if (typeof value === 'string' && value.includes('\0') && !kinds.includes('*'))
    return { code: 'INVALID_OPTION', message: `'${key}' of ${what} holds a NUL character.`, hint: 'Remove it.' };
  if (value === undefined ? !kinds.endsWith('!') : kinds.includes(kindOf(value))) return undefined;
  const hint = `Set '${key}' to a value of type ${kinds.replace(/[!*]/g, '').replaceAll('|', ' or ')}.`;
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
