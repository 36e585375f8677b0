import type { Limits } from '../api/limits';
import { StowlineError } from '../support/error';

/**
 * How far the cache is believed: `cached` about files and about their absence,
 * `recheck` about files only, `fresh` only once the server agrees.
 */
export type Freshness = 'cached' | 'recheck' | 'fresh';

export interface FileRequest {
  readonly freshness: Freshness;
  /** Descriptors and listings are small and read whole. */
  readonly kind: 'artifact' | 'descriptor' | 'listing';
  /** Nothing says that the file exists, so a server that refuses to speak of it has none. */
  readonly isGuess?: boolean;
  /** Sees a download before the cache does, and throws to keep it out. */
  readonly inspect?: (file: string) => Promise<unknown>;
}

/** The files of one repository. Paths are relative to its root and use `/`. */
export interface Transport {
  readonly isRemote: boolean;
  /** Remote, and answering from the cache alone. */
  readonly isOffline: boolean;
  /** For messages: free of credentials. */
  describe(path: string): string;
  /** A verified local file, or undefined where the repository has none. */
  file(path: string, request: FileRequest): Promise<string | undefined>;
  /** The names in a folder; none where it is missing. */
  list(folder: string): Promise<string[]>;
  close(): Promise<void>;
}

export function descriptorTooLarge(file: string, limits: Limits): StowlineError {
  return new StowlineError({
    code: 'LIMIT_EXCEEDED',
    message: `${file} is larger than ${limits.descriptorBytes} bytes, the limit for descriptors and listings.`,
    hint: 'Check that it is the file you mean, or raise limits.descriptorBytes.',
  });
}
