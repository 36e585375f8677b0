import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn, readIfPresent, replacePrivate, statIfPresent } from '../support/files';
import { sha256 } from '../support/hash';

/** What was shipped for files that may have to be merged, by SHA-256. */
export class MergeBases {
  private readonly directory: string;

  constructor(stateDirectory: string) {
    this.directory = join(stateDirectory, 'bases');
  }

  /** One that is older than `checkedUntil` was whole then, and only its size is looked at. */
  isWhole(hash: string, size: number, checkedUntil: number): boolean {
    const stats = statIfPresent(join(this.directory, hash));
    return stats?.size === size && (stats.ctimeMs < checkedUntil || this.read(hash) !== undefined);
  }

  read(hash: string): Uint8Array | undefined {
    const bytes = readIfPresent(join(this.directory, hash));
    return bytes && sha256(bytes) === hash ? bytes : undefined;
  }

  add(bytes: Uint8Array): void {
    mkdirSync(this.directory, { recursive: true, mode: 0o700 });
    // Not flushed: one that is torn fails its hash, and is written again by the next run.
    replacePrivate(join(this.directory, sha256(bytes)), [bytes], false);
  }

  keepOnly(wanted: () => ReadonlySet<string>): void {
    const names = namesIn(this.directory);
    if (names.length === 0) return;
    const hashes = wanted();
    for (const name of names) if (!hashes.has(name)) rmSync(join(this.directory, name), { force: true });
  }
}
