import { closeSync, constants, fchownSync, fstatSync, mkdirSync, openSync, readSync } from 'node:fs';
import { dirname } from 'node:path';
import { statIfPresent } from '../../support/files';
import { redact } from '../../support/secrets/registry';
import type { Account } from './account';
import { trustedPath } from './trusted-path';

const { O_APPEND, O_CREAT, O_NOFOLLOW, O_RDONLY, O_WRONLY } = constants;
const mostBytesRead = 1 << 20;
const linesQuoted = 15;
const longestLineQuoted = 400;

/** Private, as a program may print what it was given. Returns where this start's output begins, too. */
export function openLog(file: string, account: Account | undefined): { descriptor: number; offset: number } {
  const real = trustedPath(file);
  mkdirSync(dirname(real), { recursive: true });
  const descriptor = openSync(real, O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW, 0o600);
  const stats = fstatSync(descriptor);
  // Or a program that opens /dev/stderr would be refused.
  if (account && stats.isFile() && stats.size === 0 && stats.nlink === 1)
    fchownSync(descriptor, account.uid, account.gid);
  return { descriptor, offset: stats.size };
}

/** At most `length` bytes, from `start`. */
export function readPart(file: string, start: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  const descriptor = openSync(trustedPath(file), O_RDONLY | O_NOFOLLOW);
  try {
    return bytes.subarray(0, readSync(descriptor, bytes, 0, length, start));
  } finally {
    closeSync(descriptor);
  }
}

/** The lines after `offset`, or the last MiB of them. */
export function readLog(file: string, offset: number): string[] {
  const size = statIfPresent(file)?.size ?? 0;
  // An offset past the end is from before a rotation.
  const start = Math.max(offset > size ? 0 : offset, size - mostBytesRead);
  return size <= start ? [] : redact(readPart(file, start, size - start).toString()).split(/\r?\n/);
}

/** The end of some output, to follow a message. Stack frames would crowd out the line that names the cause. */
export function quoteOutput(lines: readonly string[]): string {
  return lines
    .filter((line) => line.trim() !== '' && !/^\s+(at |\.\.\. \d+ more)/.test(line))
    .slice(-linesQuoted)
    .map((line) => `\n  | ${redact(line).slice(0, longestLineQuoted)}`)
    .join('');
}
