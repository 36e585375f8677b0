import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { errorCode, errorMessage, isStowlineError, StowlineError } from '../support/error';
import { algorithms, checksumMismatch, parseChecksum } from './checksums';
import type { RepositoryContext } from './context';
import type { FileDigests } from './file-digests';
import { descriptorTooLarge, type FileRequest, type Transport } from './transport';

/** Files are used where they are, so one that is published again takes effect at once. */
export class FolderTransport implements Transport {
  readonly isRemote = false;
  readonly isOffline = false;

  constructor(
    private readonly root: string,
    private readonly context: RepositoryContext,
    private readonly digests: FileDigests,
  ) {}

  describe(path: string): string {
    return path ? `${this.root}/${path}` : this.root;
  }

  async file(path: string, { kind }: FileRequest): Promise<string | undefined> {
    const file = this.describe(path);
    const stats = readUnlessMissing(file, () => statSync(file, { throwIfNoEntry: false }));
    if (!stats?.isFile()) return undefined;
    const { limits } = this.context;
    if (kind !== 'artifact' && stats.size > limits.descriptorBytes) throw descriptorTooLarge(file, limits);
    if (kind !== 'listing') readUnlessMissing(file, () => this.verify(file));
    return file;
  }

  async list(folder: string): Promise<string[]> {
    const directory = this.describe(folder);
    return readUnlessMissing(directory, () => readdirSync(directory)) ?? [];
  }

  async close(): Promise<void> {}

  private verify(file: string): void {
    const algorithm = algorithms.find((extension) => existsSync(`${file}.${extension}`));
    if (!algorithm) return;
    const origin = `${file}.${algorithm}`;
    const checksum = parseChecksum(readFileSync(origin), algorithm, origin);
    const actual = this.digests.of(file, algorithm);
    if (actual !== checksum.hex) throw checksumMismatch(file, actual, checksum);
  }
}

export function readUnlessMissing<Result>(path: string, read: () => Result): Result | undefined {
  try {
    return read();
  } catch (cause) {
    if (isStowlineError(cause)) throw cause;
    if (errorCode(cause) === 'ENOENT' || errorCode(cause) === 'ENOTDIR') return undefined;
    throw new StowlineError(
      {
        code: 'REPOSITORY_UNREADABLE',
        message: `Cannot read ${path}: ${errorMessage(cause)}`,
        hint: 'Check that it is mounted and that this user may read it.',
      },
      { cause },
    );
  }
}
