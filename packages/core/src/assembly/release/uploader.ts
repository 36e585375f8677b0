import { setTimeout as sleep } from 'node:timers/promises';
import type { Algorithm } from '../../repository/checksums';
import { StatusError } from '../../repository/http/failures';
import { StowlineError } from '../../support/error';
import type { BuildContext } from '../build-context';
import type { Destination, Stored, Upload } from './release';
import { checksumFile, checksumIn, digestOf, isStartOf } from './upload-digests';

/** In milliseconds. Registries index an upload before they serve it. */
const waitsToShow = [200, 800, 3000];

type Test = (stored: Stored | undefined) => boolean | Promise<boolean>;

export function isRefusal(error: unknown): error is StatusError {
  return error instanceof StatusError && error.isRefusal;
}

/** Writes only what the repository lacks, and believes only what it can read back. */
export class Uploader {
  /** How many files it has written. */
  written = 0;
  private readonly unwantedChecksums = new Set<Algorithm>();

  constructor(
    readonly destination: Destination,
    readonly context: Pick<BuildContext, 'reporter' | 'limits'>,
  ) {}

  /** Does nothing where the destination cannot: the files then go one by one. */
  async putDirectory(
    directory: string,
    uploads: readonly Upload[],
    checksums: readonly Algorithm[],
    replace: boolean,
  ): Promise<void> {
    if (!this.destination.putDirectory) return;
    const all = uploads.flatMap((upload) => [upload, ...checksums.map((one) => checksumFile(upload, one))]);
    await this.destination.putDirectory(directory, all, replace);
    this.written += all.length;
  }

  /** Each checksum follows its file, as some servers refuse one for a file that they do not have. */
  async ensure(
    upload: Upload,
    checksums: readonly Algorithm[],
    seen?: ReadonlyMap<string, Stored | undefined>,
  ): Promise<void> {
    const isRight: Test = (stored) => stored?.sha256 === digestOf(upload);
    const found = seen?.has(upload.path) ? seen.get(upload.path) : await this.destination.look(upload.path);
    if (!isRight(found) && !(await this.store(upload, found, isRight, false))) throw this.notStored(upload.path);
    await this.ensureChecksums(upload, checksums);
  }

  async ensureChecksums(upload: Upload, checksums: readonly Algorithm[]): Promise<void> {
    for (const algorithm of checksums) await this.ensureChecksum(upload, algorithm);
  }

  /** Whether the repository serves what is right afterwards. A refusal is thrown only if it does not. */
  async store(upload: Upload, found: Stored | undefined, isRight: Test, whole = true): Promise<boolean> {
    const { destination } = this;
    const look = (): Promise<Stored | undefined> => destination.look(upload.path, { whole });
    try {
      await destination.put(upload, found);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      // An attempt whose answer was lost may have stored the file, or its start, where each is written once.
      const left = await look();
      if (await isRight(left)) return true;
      if (!left || !(await isStartOf(upload, left)) || !(await destination.remove(upload.path))) throw error;
      await destination.put(upload, undefined);
    }
    for (const wait of [0, ...(destination.isRemote ? waitsToShow : [])]) {
      await sleep(wait);
      if (!(await isRight(await look()))) continue;
      this.written++;
      return true;
    }
    return false;
  }

  notStored(path: string): StowlineError {
    return new StowlineError({
      code: 'PUBLISH_UNVERIFIED',
      message: `${this.destination.location} took ${path}, but does not give back what was sent.`,
      hint: 'Check that this is the address of the repository, and that the credentials may read it too. Then run the same command again.',
    });
  }

  /** A server may do without a checksum, but must not have a wrong one. */
  private async ensureChecksum(upload: Upload, algorithm: Algorithm): Promise<void> {
    const file = checksumFile(upload, algorithm);
    const isRight: Test = (stored) => checksumIn(stored, algorithm) === digestOf(upload, algorithm);
    const look = (): Promise<Stored | undefined> => this.destination.look(file.path, { whole: true });
    const found = await look();
    if (isRight(found) || (!found && this.unwantedChecksums.has(algorithm))) return;
    let reason = 'It takes them and does not serve them.';
    try {
      if (await this.store(file, found, isRight)) return;
      if (algorithm === 'sha1' || (await look())) throw this.notStored(file.path);
    } catch (error) {
      if (found || !isRefusal(error)) throw error;
      reason = error.message;
    }
    this.unwantedChecksums.add(algorithm);
    this.context.reporter.warn(
      `${this.destination.location} keeps no .${algorithm} files, so they are left out. ${reason}`,
    );
  }
}
