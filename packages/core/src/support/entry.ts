/** What the commands use of this folder. */
export { cacheDirectory } from './cache-directory';
export { loadCommand } from './cached-code';
export { errorCode, errorMessage, isStowlineError, type Problem, StowlineError } from './error';
export { lstatIfPresent, replacePrivate } from './files';
export { firstFew } from './first-few';
export { interruptedCode, throwIfInterrupted } from './interruption';
export { isWithin, parentOf, printablePath } from './paths';
export { problemsOf } from './problems-of';
export type { Reporter } from './reporter';
export { resultLine } from './result-line';
export { RunWatch } from './run-watch';
export { hasSecrets, redact, redactField } from './secrets/registry';
export { shellWord, unprintable } from './shell-word';
export { noStamp } from './stamp';
export { suggest } from './suggest';
export { toolVersion } from './version';
export { watchProcess } from './watch-process';
