import type { Limits } from '../api/limits';
import type { Reporter } from '../support/reporter';

/** What every part of a repository needs to know about the run. */
export interface RepositoryContext {
  /** Relative locations and `deploy.lock.json` start here. */
  readonly baseDirectory: string;
  readonly cacheDirectory: string;
  readonly offline: boolean;
  readonly refresh: boolean;
  readonly limits: Limits;
  readonly reporter: Reporter;
  /** Ends all downloads. */
  readonly signal?: AbortSignal;
}
