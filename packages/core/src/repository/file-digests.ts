import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { noStamp, type StampFields, settledStampOf } from '../support/stamp';
import type { Algorithm } from './checksums';
import type { RepositoryContext } from './context';
import { MemoFile, memoPath } from './memo-file';

interface Known {
  readonly stamp: number;
  readonly digests: Partial<Record<Algorithm, string>>;
}

export function hashFile(file: string, algorithm: Algorithm): string {
  const hash = createHash(algorithm);
  const descriptor = openSync(file, 'r');
  try {
    const buffer = Buffer.allocUnsafe(Math.min(fstatSync(descriptor).size + 1, 2 ** 20));
    for (let size = readSync(descriptor, buffer); size > 0; size = readSync(descriptor, buffer)) {
      hash.update(buffer.subarray(0, size));
    }
  } finally {
    closeSync(descriptor);
  }
  return hash.digest('hex');
}

/** Hashes a file again only when its stamp has changed. */
export class FileDigests {
  private readonly known: MemoFile<Known>;

  constructor(context: RepositoryContext) {
    this.known = new MemoFile(memoPath(context, 'digests'));
  }

  of(file: string, algorithm: Algorithm, stats: StampFields = statSync(file)): string {
    const stamp = settledStampOf(stats);
    const known = this.known.get(file);
    const digests = known?.stamp === stamp ? known.digests : {};
    const remembered = digests[algorithm];
    if (remembered) return remembered;
    const digest = hashFile(file, algorithm);
    if (stamp !== noStamp) this.known.set(file, { stamp, digests: { ...digests, [algorithm]: digest } });
    return digest;
  }

  save(): void {
    this.known.save();
  }
}
