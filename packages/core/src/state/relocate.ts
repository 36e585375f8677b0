import { relative, resolve, sep } from 'node:path';
import { areaPrefix, isWithin, parentOf } from '../support/paths';
import type { Anchor } from './records';

export type Relocate = (path: string) => string;

export function anchorOf({ installationDirectory, relativeTargets }: Anchor): Anchor {
  return { installationDirectory, relativeTargets };
}

/**
 * Maps the paths of an installation that has been moved or copied to where it is now, so that a copy never touches
 * the original's files. `undefined` when it is where it was.
 */
export function relocationOf(anchor: Anchor, installationDirectory: string): Relocate | undefined {
  if (anchor.installationDirectory === installationDirectory) return undefined;
  const { installationDirectory: old, relativeTargets } = anchor;
  const moved = (path: string): string => resolve(installationDirectory, relative(old, path));
  const moves = [...relativeTargets, old].map((from) => ({ from, to: moved(from) }));
  // On the way to a target such as `../srv/app` lie directories that we made, and staging folders.
  const onTheWay = new Set<string>();
  for (let directory of relativeTargets) {
    while (!isWithin(directory, old) && directory !== parentOf(directory)) {
      directory = parentOf(directory);
      onTheWay.add(directory);
    }
  }
  return (path) => {
    const move = moves.find(({ from }) => isWithin(from, path));
    if (move) return move.to + path.slice(move.from.length);
    return onTheWay.has(path.split(sep + areaPrefix)[0] as string) ? moved(path) : path;
  };
}

/** Relocates every path in plain data. */
export function relocateAll<Value>(value: Value, relocate: Relocate | undefined): Value {
  if (!relocate || value === undefined) return value;
  return JSON.parse(JSON.stringify(value), (_, item) => (typeof item === 'string' ? relocate(item) : item));
}
