// Windows has no modes. Its files are given those that a checkout on Linux has, less the execute bits.
import { closeSync, openSync, readSync, type Stats } from 'node:fs';
import { firstFew } from './first-few';
import { defaultDirectoryMode, defaultFileMode } from './modes';
import { isWindows, printablePath } from './paths';
import type { Reporter } from './reporter';

const mostNamed = 20;

export function portableModeOf(stats: Stats): number {
  if (!isWindows) return stats.mode & 0o777;
  return stats.isDirectory() ? defaultDirectoryMode : defaultFileMode;
}

/** Windows knows only whether a file is read-only. In all else the mode is taken to be as `recorded`. */
export function modeOnDisk(stats: Stats, recorded: number | undefined): number {
  if (!isWindows) return stats.mode & 0o7777;
  const mode = recorded || portableModeOf(stats);
  if (stats.isDirectory() || (mode & 0o200) === (stats.mode & 0o200)) return mode;
  return stats.mode & 0o200 ? mode | 0o200 : mode & ~0o222;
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
  reporter.warn(
    `Windows has no execute bit, so ${firstFew(programs, mostNamed, printablePath)} will not be executable on Linux unless the script says so, with a file set's 'mode' or a permission.`,
  );
}
