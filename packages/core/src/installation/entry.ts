/** What the commands use of this folder. */
export { operations } from './operations';
export { type RunRequest, watchedRun } from './watched-run';
