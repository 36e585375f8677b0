// Windows has no modes. What is packed there gets those that a checkout on Linux has, less the execute bits.
import { closeSync, openSync, readSync, type Stats } from 'node:fs';
import { defaultDirectoryMode, defaultFileMode } from './modes';
import { isWindows, printablePath } from './paths';
import type { Reporter } from './reporter';

const mostNamed = 20;

export function portableModeOf(stats: Stats): number {
  if (!isWindows) return stats.mode & 0o777;
  return stats.isDirectory() ? defaultDirectoryMode : defaultFileMode;
}

function isProgram(file: string): boolean {
  const head = Buffer.alloc(4);
  const descriptor = openSync(file, 'r');
  try {
    readSync(descriptor, head);
  } finally {
    closeSync(descriptor);
  }
  return /^(#!|.ELF)/s.test(head.toString('latin1')) || file.endsWith('.sh');
}

/** `files` are packed with no mode that a script states. */
export function warnOfLostExecuteBits(files: Iterable<string>, reporter: Reporter): void {
  const programs = isWindows ? [...files].filter(isProgram) : [];
  if (programs.length === 0) return;
  const more = programs.length > mostNamed ? ` and ${programs.length - mostNamed} more` : '';
  reporter.warn(
    `Windows has no execute bit, so ${programs.slice(0, mostNamed).map(printablePath).join(', ')}${more} will not be executable on Linux unless the script says so, with a file set's 'mode' or a permission.`,
  );
}
