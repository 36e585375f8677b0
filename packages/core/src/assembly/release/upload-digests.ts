import { createHash } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { type Algorithm, parseChecksum } from '../../repository/checksums';
import { hashFile } from '../../repository/file-digests';
import type { Stored, Upload } from './release';

const known = new WeakMap<Upload['content'], Partial<Record<Algorithm, string>>>();

export function digestOf({ content }: Upload, algorithm: Algorithm = 'sha256'): string {
  const digests = known.get(content) ?? {};
  known.set(content, digests);
  digests[algorithm] ??=
    'file' in content ? hashFile(content.file, algorithm) : createHash(algorithm).update(content).digest('hex');
  return digests[algorithm];
}

export function checksumFile(upload: Upload, algorithm: Algorithm): Upload {
  return { path: `${upload.path}.${algorithm}`, content: Buffer.from(digestOf(upload, algorithm)) };
}

/** In whatever form a server writes it. Undefined for a file that is missing or holds none. */
export function checksumIn(stored: Stored | undefined, algorithm: Algorithm): string | undefined {
  try {
    return stored?.bytes && parseChecksum(stored.bytes, algorithm, '').hex;
  } catch {
    return undefined;
  }
}

/** Whether the repository has only the first bytes of this upload, as after one that broke off. */
export async function isStartOf({ content }: Upload, { size, sha256 }: Stored): Promise<boolean> {
  if (size >= ('file' in content ? statSync(content.file).size : content.length)) return false;
  const hash = createHash('sha256');
  if (!('file' in content)) hash.update(content.subarray(0, size));
  else if (size > 0) for await (const chunk of createReadStream(content.file, { end: size - 1 })) hash.update(chunk);
  return hash.digest('hex') === sha256;
}
