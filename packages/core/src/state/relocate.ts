import { relative, resolve } from 'node:path';
import { isWithin } from '../support/paths';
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
  const moves = [...anchor.relativeTargets, anchor.installationDirectory].map((from) => ({
    from,
    to: resolve(installationDirectory, relative(anchor.installationDirectory, from)),
  }));
  return (path) => {
    const move = moves.find(({ from }) => isWithin(from, path));
    return move ? move.to + path.slice(move.from.length) : path;
  };
}

/** Relocates every path in plain data. */
export function relocateAll<Value>(value: Value, relocate: Relocate | undefined): Value {
  if (!relocate || value === undefined) return value;
  return JSON.parse(JSON.stringify(value), (_, item) => (typeof item === 'string' ? relocate(item) : item));
}
