import { type Problem, StowlineError } from 'stowline';

/** Reports them all together. Does nothing when there are none. */
export function throwProblems([first, ...others]: readonly Problem[]): void {
  if (first) throw new StowlineError(first, { others });
}
