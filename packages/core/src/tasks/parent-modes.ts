import { dirname } from 'node:path';
import { isWithin } from '../support/paths';
import type { SetTrace } from './resting-sets';

/** Gives `mode` to the directories between `into` and `path`. */
export function setParentModes(
  path: string,
  into: string,
  mode: number,
  modes: Map<string, number>,
  trace?: SetTrace,
): void {
  for (let parent = dirname(path); parent !== into && isWithin(into, parent); parent = dirname(parent)) {
    modes.set(parent, mode);
    trace?.directoryModes.push([parent, mode]);
  }
}
