import { closeSync, fstatSync, mkdirSync, openSync, readSync } from 'node:fs';
import { dirname } from 'node:path';
import { statIfPresent } from '../../support/files';
import { redact } from '../../support/secrets';

const mostBytesRead = 1 << 20;
const linesQuoted = 15;
const longestLineQuoted = 400;

/** Private, as a program may print what it was given. Returns where this start's output begins, too. */
export function openLog(file: string): { descriptor: number; offset: number } {
  mkdirSync(dirname(file), { recursive: true });
  const descriptor = openSync(file, 'a', 0o600);
  return { descriptor, offset: fstatSync(descriptor).size };
}

/** The lines after `offset`, or the last MiB of them. */
export function readLog(file: string, offset: number): string[] {
  const size = statIfPresent(file)?.size ?? 0;
  const start = Math.max(offset, size - mostBytesRead);
  if (size <= start) return [];
  const bytes = Buffer.alloc(size - start);
  const descriptor = openSync(file, 'r');
  try {
    return redact(bytes.toString('utf8', 0, readSync(descriptor, bytes, 0, bytes.length, start))).split(/\r?\n/);
  } finally {
    closeSync(descriptor);
  }
}

/** The end of some output, to follow a message. Stack frames would crowd out the line that names the cause. */
export function quoteOutput(lines: readonly string[]): string {
  return lines
    .filter((line) => line.trim() !== '' && !/^\s+(at |\.\.\. \d+ more)/.test(line))
    .slice(-linesQuoted)
    .map((line) => `\n  | ${redact(line).slice(0, longestLineQuoted)}`)
    .join('');
}
