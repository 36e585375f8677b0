import { StowlineError } from '../support/error';

const hexLengths = { sha1: 40, sha256: 64, sha512: 128, md5: 32 } as const;

export type Algorithm = keyof typeof hexLengths;

/** Also the extensions of checksum files; the most common comes first. */
export const algorithms: readonly Algorithm[] = ['sha1', 'sha256', 'sha512', 'md5'];

export const largestChecksumFile = 64 * 1024;

export interface Checksum {
  readonly algorithm: Algorithm;
  readonly hex: string;
  /** The checksum file, for messages. */
  readonly origin: string;
}

/** Reads `<hex>`, `<hex>  name` and `SHA1(name)= <hex>`, and what certutil and PowerShell write. */
export function parseChecksum(bytes: Buffer, algorithm: Algorithm, origin: string): Checksum {
  // Hex digits are ASCII, so dropping zero bytes is all that UTF-16 needs.
  const text = bytes.toString('latin1', 0, largestChecksumFile).replaceAll('\0', '');
  const words = text.replace(/\(.*\) ?=/, ' ').split(/[^\da-z]+/i);
  const hex = words.find((word) => word.length === hexLengths[algorithm] && /^[\da-f]+$/i.test(word));
  if (hex && !text.trimStart().startsWith('<')) return { algorithm, hex: hex.toLowerCase(), origin };
  throw new StowlineError({
    code: 'INVALID_CHECKSUM_FILE',
    message: `${origin} holds no ${algorithm} checksum.`,
    hint: 'Publish it again or remove it. If the server sent a login page, check the credentials.',
  });
}

export function checksumMismatch(file: string, actual: string, { algorithm, hex, origin }: Checksum): StowlineError {
  return new StowlineError({
    code: 'CHECKSUM_MISMATCH',
    message: `${file} has the ${algorithm} checksum ${actual}, but ${origin} says ${hex}.`,
    hint: 'The file is damaged, or was replaced without its checksum file. Publish both again.',
  });
}
