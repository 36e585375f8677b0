/** What the commands use of this folder. */
export { explainPath } from './explain-path';
export type { Claim, Explanation, ModeOrigin, Named, Origin } from './explanation';
export { indexedTasks } from './indexed-tasks';
