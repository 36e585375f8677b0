import { opendirSync, statfsSync } from 'node:fs';
import { lstatIfPresent, statIfPresent } from './files';
import { childOf, isWindows, parentOf } from './paths';

/** FAT, exFAT and the two drivers for SMB, by the numbers that Linux gives them. */
const foldingFileSystems = [0x4d44, 0x2011bab0, 0xff534d42, 0xfe534d42];
const mostNamesTried = 16;

/** The same for all paths that a disk which ignores case and Unicode form takes for one. */
export function folded(path: string): string {
  return path.normalize('NFC').toUpperCase();
}

export function isOneFile(path: string, other: string): boolean {
  const [a, b] = [lstatIfPresent(path), lstatIfPresent(other)];
  return a !== undefined && a.ino === b?.ino && a.dev === b.dev;
}

/** Asks for a name of the directory in the other case, as a plan must not write. */
function tryNames(directory: string): boolean | undefined {
  const names = opendirSync(directory, { bufferSize: mostNamesTried });
  try {
    for (let tried = 0, entry = names.readSync(); entry && tried < mostNamesTried; entry = names.readSync(), tried++) {
      const other = entry.name.replace(/[a-z]/i, (letter) => String.fromCharCode(letter.charCodeAt(0) ^ 0x20));
      if (other !== entry.name) return isOneFile(childOf(directory, entry.name), childOf(directory, other));
    }
    return undefined;
  } finally {
    names.closeSync();
  }
}

/** Whether the disk that holds, or will hold, this directory ignores the case of names. */
export function ignoresCase(target: string): boolean {
  if (isWindows) return true;
  try {
    let directory = target;
    while (!statIfPresent(directory)) directory = parentOf(directory);
    const answer = tryNames(directory);
    if (answer !== undefined) return answer;
    if (foldingFileSystems.includes(statfsSync(directory).type >>> 0)) return true;
    const above = parentOf(directory);
    return above !== directory && statIfPresent(above)?.dev === statIfPresent(directory)?.dev && ignoresCase(above);
  } catch {
    // What cannot be read is for the plan to report.
    return process.platform === 'darwin';
  }
}
