import type { PathPredicate, Patterns, Selection } from '../api/selection';
import { StowlineError } from '../support/error';
import type { SlashPath } from '../support/paths';
import { compileAntPattern } from './ant-pattern';

export function patternList(patterns: Patterns | undefined): readonly (string | PathPredicate)[] {
  if (patterns === undefined) return [];
  return typeof patterns === 'string' || typeof patterns === 'function' ? [patterns] : patterns;
}

/** As in Ant, an empty `include` list is the same as none. */
export function compileSelection(selection: Selection): (relativePath: SlashPath) => boolean {
  const includes = compilePatterns(selection.include);
  const excludes = compilePatterns(selection.exclude);
  return (path) => (includes.length === 0 || anyMatches(includes, path)) && !anyMatches(excludes, path);
}

function compilePatterns(patterns: Patterns | undefined): PathPredicate[] {
  return patternList(patterns).map((pattern) =>
    typeof pattern === 'string' ? compileAntPattern(pattern) : checked(pattern),
  );
}

/** A promise would count as true, and so select every path. */
export function checked(predicate: PathPredicate): PathPredicate {
  return (path) => {
    const answer: unknown = predicate(path);
    if (typeof (answer as PromiseLike<unknown> | undefined)?.then !== 'function') return Boolean(answer);
    (answer as PromiseLike<unknown>).then(undefined, () => undefined);
    throw new StowlineError({
      code: 'INVALID_OPTION',
      message: `A function in 'include' or 'exclude' returned a promise for ${path}.`,
      hint: 'Return true or false: remove `async`, and await what the function needs before you declare it.',
    });
  };
}

function anyMatches(predicates: readonly PathPredicate[], path: string): boolean {
  for (const predicate of predicates) if (predicate(path)) return true;
  return false;
}
