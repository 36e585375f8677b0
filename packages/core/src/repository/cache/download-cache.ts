import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { errorCode, errorMessage, isStowlineError, StowlineError } from '../../support/error';
import { sha256 as sha256Of } from '../../support/hash';
import { rename } from '../../support/rename';
import { writeAtomically } from '../../support/write-atomically';
import type { RepositoryContext } from '../context';
import type { FileDigests } from '../file-digests';
import { type CacheEntry, cacheFolder } from './layout';

/** `file` is undefined where the server had none. */
export interface Cached extends CacheEntry {
  readonly file?: string;
}

/** Files are stored under the hash of their content and arrive by rename, so concurrent runs need no lock. */
export class DownloadCache {
  constructor(
    private readonly context: RepositoryContext,
    private readonly digests: FileDigests,
  ) {}

  /** Undefined for a URL that was never asked, or whose file is gone or damaged. */
  lookUp(url: string, label = url): Cached | undefined {
    const entry = this.readEntry(url);
    if (entry?.sha256 === undefined) return entry;
    const file = this.fileOf(url, entry.sha256);
    if (!existsSync(file)) return undefined;
    if (this.digests.of(file, 'sha256') === entry.sha256) return { ...entry, file };
    this.context.reporter.warn(`The cached copy of ${label} is damaged and will not be used.`);
    return undefined;
  }

  /** `download` fills a temporary file and vouches for it. */
  async store(url: string, download: (file: string) => Promise<Cached>): Promise<string | undefined> {
    const temporary = join(cacheFolder(this.context.cacheDirectory, 'downloads'), `${randomUUID()}.part`);
    try {
      makeParent(temporary);
      const {
        sha256,
        etag,
        file: unchanged,
      } = await download(temporary).catch((error) => {
        rmSync(temporary, { force: true });
        throw error;
      });
      const file = sha256 === undefined ? undefined : this.fileOf(url, sha256);
      if (file && !unchanged) {
        // An equal file stays in place: its stamp spares later stages from reading it again.
        if (existsSync(file) && this.digests.of(file, 'sha256') === sha256) rmSync(temporary);
        else rename(temporary, makeParent(file));
      }
      writeAtomically(makeParent(this.entryOf(url)), JSON.stringify({ sha256, etag }));
      return file;
    } catch (cause) {
      if (isStowlineError(cause) || !errorCode(cause)) throw cause;
      throw new StowlineError(
        {
          code: 'CACHE_UNWRITABLE',
          message: `Cannot write to the cache in ${this.context.cacheDirectory}: ${errorMessage(cause)}`,
          hint: 'Free some space with `deploy cache prune`, or set STOWLINE_HOME to a folder that this user may write.',
        },
        { cause },
      );
    }
  }

  private readEntry(url: string): CacheEntry | undefined {
    const file = this.entryOf(url);
    let entry: CacheEntry | undefined;
    try {
      const { sha256, etag } = JSON.parse(readFileSync(file, 'utf8'));
      if (sha256 === undefined || /^[\da-f]{64}$/.test(sha256)) entry = { sha256, etag };
      utimesSync(file, new Date(), new Date());
    } catch {
      // A damaged entry is no entry, and a cache that is read-only still serves.
    }
    return entry;
  }

  private entryOf(url: string): string {
    return join(cacheFolder(this.context.cacheDirectory, 'entries'), `${sha256Of(url)}.json`);
  }

  /** Keeps the name, as the extension tells what kind of archive or script it is. */
  private fileOf(url: string, sha256: string): string {
    return join(cacheFolder(this.context.cacheDirectory, 'files'), sha256, posix.basename(url));
  }
}

function makeParent(file: string): string {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  return file;
}
