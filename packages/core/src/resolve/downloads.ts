import type { DownloadSource } from '../api/sources';
import { downloadKey, fileNameIn } from '../repository/http/download-location';
import { type FetchedFile, UrlFiles } from '../repository/http/url-files';
import { publicUrl } from '../repository/location';
import { StowlineError } from '../support/error';
import { type Lock, lockFileName, lockMismatch, notLocked } from './lock-file';
import type { RepositoryRequest } from './resolution';

export type Download = Omit<DownloadSource, 'kind'>;

export interface Downloaded extends FetchedFile {
  /** The script, the lock or a release has said what it must be. */
  readonly isPinned: boolean;
}

export function wrongHash(subject: string, actual: string, expected: string): StowlineError {
  return new StowlineError({
    code: 'CHECKSUM_MISMATCH',
    message: `${subject} is not the file that the script names.\n  SHA-256 named: ${expected}\n  SHA-256 found: ${actual}`,
    hint: "Find out why the file changed. If the new content is wanted, put its hash in 'sha256'.",
  });
}

/** Fetches each URL once, and holds it to the script's hash or to the lock's. */
export class Downloads {
  private readonly files: UrlFiles;
  private readonly asked = new Map<string, Promise<Downloaded>>();

  constructor(
    private readonly request: RepositoryRequest,
    private readonly lock: Lock | undefined,
    private readonly isLocking: boolean,
  ) {
    this.files = new UrlFiles(request.repositories, request);
  }

  fetch(download: Download): Promise<Downloaded> {
    const key = `${download.url} ${download.sha256}`;
    const fetching = this.asked.get(key) ?? this.fetchChecked(download);
    this.asked.set(key, fetching);
    return fetching;
  }

  async close(): Promise<void> {
    await this.files.close();
    await Promise.allSettled(this.asked.values());
  }

  private async fetchChecked({ url: address, sha256: named, name, ...options }: Download): Promise<Downloaded> {
    const url = new URL(address);
    const shown = publicUrl(url);
    const locked = this.lock?.downloads?.[downloadKey(url)];
    if (this.lock && !named && !locked) throw notLocked(`The download ${shown}`);
    if (named && locked && named !== locked) {
      throw new StowlineError({
        code: 'LOCK_OUTDATED',
        message: `The script names another SHA-256 for ${shown} than ${lockFileName}.`,
        hint: 'Run `deploy lock` and review the difference.',
      });
    }
    const sha256 = named ?? locked;
    const mismatch = (actual: string): StowlineError =>
      (named ? wrongHash : lockMismatch)(`The download ${shown}`, actual, sha256 ?? '');
    const pin = sha256 === undefined ? undefined : { sha256, mismatch };
    const file = await this.files.fetch({ url, name: name ?? fileNameIn(url), pin }, options);
    if (!pin && !this.isLocking && (this.files.trustAt(url) ?? this.request.trust)) {
      throw new StowlineError({
        code: 'SIGNATURE_MISSING',
        message: `Nothing vouches for ${shown}, and 'trust' allows only what was signed or named by its hash.`,
        hint: `If it is the right file, add { sha256: '${file.sha256}' } to it, or run 'deploy lock'.`,
      });
    }
    return { ...file, isPinned: pin !== undefined };
  }
}
