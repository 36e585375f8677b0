/** What the commands use of this folder. */

export { sizeOf } from '../workers/content-source';
export { diffOf, largestDiffedFile } from './diff';
