import type { Project } from '../api/project';
import { problemsOf } from '../support/problems-of';

/**
 * Decrypts every variable, so that output can be searched for its value. Returns why that cannot be done, if so.
 * A variable that fails for another reason than its key has never reached a program.
 */
export function learnSecrets(projects: Iterable<Project>): string | undefined {
  for (const { variables } of projects) {
    for (const name of variables.names) {
      try {
        variables.get(name);
      } catch (error) {
        const problem = problemsOf(error).find(({ code }) => /KEY|PASSWORD|SECRET/.test(code));
        if (problem) return problem.message;
      }
    }
  }
  return undefined;
}
