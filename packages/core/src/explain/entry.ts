/** What the commands use of this folder. */
export { explainPath } from './explain-path';
export type { Claim, Explanation, FilterOutcome, ModeOrigin, Named, Origin } from './explanation';
export { indexedTasks } from './indexed-tasks';
