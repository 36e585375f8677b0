/** What the commands use of this folder. */
export { driftIn, EditDiffs, localEdits } from './local-edits';
export { listConflicts } from './open-conflicts';
export { type Resolution, resolveConflict } from './resolve-conflict';
