import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { artifactKey, formatId } from '../repository/module-id';
import { errorCode, errorMessage, StowlineError } from '../support/error';
import { writeAtomically } from '../support/write-atomically';
import { formatLock, type Lock, type LockedModule, lockFileName, readLock } from './lock-file';
import { digestsOf } from './module-loader';
import type { ResolveRequest } from './resolution';
import { type EverythingOptions, type FetchedModule, resolveEverything } from './resolve-everything';

export interface LockChange {
  readonly action: 'add' | 'update' | 'remove';
  /** A module as `org:name:revision`, a selector, or the URL of a download. */
  readonly module: string;
}

export interface LockResult {
  readonly file: string;
  /** Whether the file that was there said the same. */
  readonly wasCurrent: boolean;
  readonly modules: number;
  readonly artifacts: number;
  readonly downloads: number;
  /** Against the lock file that was there. */
  readonly changes: readonly LockChange[];
}

/** What the file sets' own sources add to a lock. */
export interface LockedSources {
  readonly lock: Lock;
  /** False where a script could not be run, so that what was locked before may still be needed. */
  readonly isComplete: boolean;
}

export interface LockOptions extends Omit<EverythingOptions, 'lock'> {
  readonly write: boolean;
  /** Gets the components, which are cached by then, and their lock. */
  lockSources?(components: readonly FetchedModule[], lock: Lock): Promise<LockedSources | undefined>;
}

export function lockOf(fetched: readonly FetchedModule[]): Lock {
  const selectors: Record<string, string> = {};
  const modules: Record<string, LockedModule> = {};
  for (const { published, askedAs, artifacts } of fetched) {
    const { id } = published.descriptor;
    for (const asked of askedAs) if (asked !== formatId(id)) selectors[asked] = id.revision;
    modules[formatId(id)] = {
      descriptors: digestsOf(published),
      ...(published.builds && { builds: published.builds }),
      artifacts: Object.fromEntries(artifacts.map(({ artifact, sha256 }) => [artifactKey(artifact), sha256])),
    };
  }
  return { selectors, modules };
}

/** The later one wins. A module that both have gets the artifacts of both. */
export function uniteLocks(first: Lock, later: Lock): Lock {
  const modules = { ...first.modules };
  for (const [id, module] of Object.entries(later.modules))
    modules[id] = { ...module, artifacts: { ...modules[id]?.artifacts, ...module.artifacts } };
  return {
    selectors: { ...first.selectors, ...later.selectors },
    modules,
    downloads: { ...first.downloads, ...later.downloads },
  };
}

function changesBetween(earlier: Lock | undefined, lock: Lock): LockChange[] {
  const before = { ...earlier?.selectors, ...earlier?.modules, ...earlier?.downloads };
  const after = { ...lock.selectors, ...lock.modules, ...lock.downloads };
  return Object.keys({ ...before, ...after })
    .filter((module) => !isDeepStrictEqual(before[module], after[module]))
    .sort()
    .map((module) => ({ action: module in after ? (module in before ? 'update' : 'add') : 'remove', module }));
}

/** Resolves anew, whatever the lock file says, and writes it unless `write` is false. */
export async function lockDeployment(
  request: ResolveRequest,
  { write, lockSources, ...options }: LockOptions,
): Promise<LockResult> {
  const earlier = await readLock(request.baseDirectory).catch((error) => {
    if (errorCode(error) !== 'INVALID_LOCK_FILE') throw error;
    return undefined;
  });
  // Other machines will compare the lock with the repository, so this one's cache must not speak for it.
  const fetched = await resolveEverything({ ...request, refresh: true }, options);
  const ofComponents = lockOf(fetched);
  const sources = await lockSources?.(fetched, ofComponents);
  const found = sources ? uniteLocks(sources.lock, ofComponents) : ofComponents;
  const lock = earlier && sources?.isComplete === false ? uniteLocks(earlier, found) : found;
  const file = join(request.baseDirectory, lockFileName);
  const changes = changesBetween(earlier, lock);
  const wasCurrent = earlier !== undefined && changes.length === 0;
  try {
    if (write && !wasCurrent) writeAtomically(file, formatLock(lock));
  } catch (cause) {
    const hint = 'Check that this user may write to the folder of the config.';
    throw new StowlineError(
      { code: 'LOCK_FILE_UNWRITABLE', message: `Cannot write ${file}: ${errorMessage(cause)}`, hint },
      { cause },
    );
  }
  return {
    file,
    wasCurrent,
    changes,
    modules: Object.keys(lock.modules).length,
    artifacts: Object.values(lock.modules).flatMap(({ artifacts }) => Object.keys(artifacts)).length,
    downloads: Object.keys(lock.downloads ?? {}).length,
  };
}
