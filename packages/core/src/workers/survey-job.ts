import { lstatSync } from 'node:fs';
import { readIndexLines, type StateLocation } from '../state/index-file';
import { stampOf } from '../support/stamp';

const mayBeMissing = { throwIfNoEntry: false } as const;

/** Whether one `lstat` shows that a path is as its record says. `type` is its first letter. */
export function isVouchedFor(
  path: string,
  type: string | undefined,
  stamp: number | undefined,
  mode: number | undefined,
): boolean {
  try {
    const stats = lstatSync(path, mayBeMissing);
    if (!stats) return false;
    return type === 'd' ? stats.isDirectory() && (stats.mode & 0o7777) === mode : stampOf(stats) === stamp;
  } catch {
    // Whoever looks closer reports the cause.
    return false;
  }
}

/** The indexed paths that need a closer look. It reads the index itself, as that is quicker than being sent it. */
export function runSurvey(location: StateLocation): string[] {
  const { relocate, columns } = readIndexLines(location);
  const suspects: string[] = [];
  for (const { paths, types, stamps, modes } of columns) {
    for (let row = 0; row < paths.length; row++) {
      const path = relocate ? relocate(paths[row] as string) : (paths[row] as string);
      if (!isVouchedFor(path, types[row], stamps[row], modes[row])) suspects.push(path);
    }
  }
  return suspects;
}
