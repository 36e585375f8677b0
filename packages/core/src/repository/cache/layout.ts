import { join } from 'node:path';

/** The version is part of the path, so two releases of the tool never read each other's files. */
export function cacheFolder(cacheDirectory: string, part: 'entries' | 'files' | 'downloads' | 'memos'): string {
  return join(cacheDirectory, 'repositories-v1', part);
}

/** What a URL answered when it was last asked. The entry's mtime is the time of its last use. */
export interface CacheEntry {
  /** Absent where the server has no such file. */
  readonly sha256?: string;
  readonly etag?: string;
}
