import { isStowlineError, type Problem, throwProblems } from '../support/error';

/** Like `Promise.all`, but waits for all and reports every problem once. */
export async function settle<Result>(promises: readonly Promise<Result>[]): Promise<Result[]> {
  const results: Result[] = [];
  const problems = new Map<string, Problem>();
  for (const outcome of await Promise.allSettled(promises)) {
    if (outcome.status === 'fulfilled') results.push(outcome.value);
    else if (!isStowlineError(outcome.reason)) throw outcome.reason;
    else for (const problem of outcome.reason.problems) problems.set(problem.message, problem);
  }
  throwProblems([...problems.values()]);
  return results;
}
