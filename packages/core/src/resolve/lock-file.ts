import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readUnlessMissing } from '../repository/folder-transport';
import { errorMessage, StowlineError } from '../support/error';
import { isRecord } from '../support/is-record';

export const lockFileName = 'deploy.lock.json';
const version = 1;

type Strings = Readonly<Record<string, string>>;

export interface LockedModule {
  /** SHA-256 of the descriptor, then of each file that it inherits from or includes. */
  readonly descriptors: readonly string[];
  /** The timestamped builds of a Maven snapshot. */
  readonly builds?: Strings;
  /** SHA-256 by artifact. None for a module that was read and then evicted. */
  readonly artifacts: Strings;
}

export interface Lock {
  /** From `org:name:selector` to the revision that it stands for. */
  readonly selectors: Strings;
  /** By `org:name:revision`. */
  readonly modules: Readonly<Record<string, LockedModule>>;
  /** SHA-256 by URL, which is without credentials and has a hash in place of its query. */
  readonly downloads?: Strings;
}

function isStrings(value: unknown): value is Strings {
  return isRecord(value) && Object.values(value).every((item) => typeof item === 'string');
}

function isLockedModule(value: unknown): value is LockedModule {
  return (
    isRecord(value) && Array.isArray(value.descriptors) && isStrings(value.artifacts) && isStrings(value.builds ?? {})
  );
}

function invalidLock(file: string, cause: string): StowlineError {
  return new StowlineError({
    code: 'INVALID_LOCK_FILE',
    message: `${file} is not a lock file: ${cause}`,
    hint: 'Restore it from version control, or write it anew with `deploy lock`.',
  });
}

export async function readLock(baseDirectory: string): Promise<Lock | undefined> {
  const file = join(baseDirectory, lockFileName);
  const bytes = readUnlessMissing(file, () => readFileSync(file));
  if (!bytes) return undefined;
  const { readUserText } = await import('../formats/text');
  let stored: unknown;
  try {
    stored = JSON.parse(readUserText(bytes, file));
  } catch (error) {
    throw invalidLock(file, errorMessage(error));
  }
  if (!isRecord(stored) || typeof stored.version !== 'number') throw invalidLock(file, 'it has no version.');
  if (stored.version > version) {
    throw new StowlineError({
      code: 'LOCK_FILE_TOO_NEW',
      message: `${file} has version ${stored.version}; this Stowline reads version ${version}.`,
      hint: 'Upgrade Stowline.',
    });
  }
  const { selectors, modules, downloads = {} } = stored;
  const hasHashes = isStrings(downloads) && Object.values(downloads).every((hash) => /^[\da-f]{64}$/.test(hash));
  if (isStrings(selectors) && isRecord(modules) && Object.values(modules).every(isLockedModule) && hasHashes) {
    return { selectors, modules: modules as Lock['modules'], downloads };
  }
  throw invalidLock(file, "its 'selectors', 'modules' or 'downloads' are malformed.");
}

/** Sorted, so that equal locks are equal text and a diff shows only what changed. */
export function formatLock({ selectors, modules, downloads = {} }: Lock): string {
  const sorted = (key: string, value: unknown): unknown =>
    key !== '' && isRecord(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  const stored = { version, selectors, modules, ...(Object.keys(downloads).length > 0 && { downloads }) };
  return `${JSON.stringify(stored, sorted, 2)}\n`;
}

export function notLocked(subject: string): StowlineError {
  return new StowlineError({
    code: 'LOCK_OUTDATED',
    message: `${subject} is not in ${lockFileName}.`,
    hint: 'The config has changed since it was locked. Run `deploy lock` and review the difference.',
  });
}

export function lockMismatch(subject: string, actual: string, locked: string): StowlineError {
  return new StowlineError({
    code: 'LOCK_MISMATCH',
    message: `${subject} differs from ${lockFileName}.\n  SHA-256 locked: ${locked || 'none'}\n  SHA-256 found:  ${actual || 'none'}`,
    hint: 'Find out why the repository changed. If the new content is wanted, run `deploy lock`.',
  });
}
