import { locationIn, scriptError } from '../scripts/script-location';
import { isStowlineError, type Problem } from '../support/error';
import { problemsOf } from '../support/problems-of';

/** A script's predicate or timer can throw where nothing expects it. The problem then points at its line. */
export function problemsAt(error: unknown): readonly Problem[] {
  const known = problemsOf(error);
  const isStray =
    known[0]?.code === 'UNEXPECTED' || (isStowlineError(error) && /^SCRIPT_(EXITED|FAILED)$/.test(error.code));
  return isStray && locationIn(error) ? scriptError(error, undefined).problems : known;
}
