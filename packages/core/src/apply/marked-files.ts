import { spawnSync } from 'node:child_process';
import { isWindows } from '../support/paths';

const filesPerCall = 500;

/** The files that `ls` marks as having an ACL. It is on systems where attributes cannot be read otherwise. */
export function markedAmong(files: readonly string[]): Set<string> {
  const marked = new Set<string>();
  for (let start = 0; !isWindows && start < files.length; start += filesPerCall) {
    const some = files.slice(start, start + filesPerCall);
    // Unsorted, and with one line a file whatever its name.
    const options = { encoding: 'utf8', env: { PATH: process.env.PATH, LC_ALL: 'C' } } as const;
    const lines = spawnSync('ls', ['-fdnq', '--', ...some], options).stdout?.split('\n') ?? [];
    for (const [row, file] of lines.length === some.length + 1 ? some.entries() : [])
      if (lines[row]?.[10] === '+') marked.add(file);
  }
  return marked;
}
