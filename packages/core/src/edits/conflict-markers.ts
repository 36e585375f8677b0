import { diffArrays } from 'diff';

export interface Sides {
  /** Empty where it is not known. */
  readonly base: Uint8Array;
  readonly local: Uint8Array;
  readonly next: Uint8Array;
}

export const conflictMarker = /^(?:<{7}|>{7})(?: |\r?$)/gm;
const mostEdits = 5000;

/** As Latin-1, which gives every byte back. */
function linesOf(bytes: Uint8Array): string[] {
  return (
    Buffer.from(bytes)
      .toString('latin1')
      .match(/[^\n]*\n|[^\n]+/g) ?? []
  );
}

/** For each line of `from` that `to` still has, its position there. */
function positionsIn(from: string[], to: string[]): Map<number, number> {
  const positions = new Map<number, number>();
  let [old, next] = [0, 0];
  for (const { added, removed, count } of diffArrays(from, to, { maxEditLength: mostEdits }) ?? []) {
    if (!added && !removed) for (let line = 0; line < count; line++) positions.set(old + line, next + line);
    if (!added) old += count;
    if (!removed) next += count;
  }
  return positions;
}

/** What a merge tool starts from: a merge by line, with git's markers around what both sides changed. */
export function withMarkers(sides: Sides): Uint8Array {
  const [local, next] = [linesOf(sides.local), linesOf(sides.next)];
  // Without a base, the lines that both have stand in for it, and all else is for the operator to choose.
  const isKnown = sides.base.length > 0;
  const base = isKnown
    ? linesOf(sides.base)
    : [...positionsIn(local, next).keys()].map((line) => local[line] as string);
  const [inLocal, inNext] = [positionsIn(base, local), positionsIn(base, next)];
  const ending = local[0]?.endsWith('\r\n') ? '\r\n' : '\n';
  const closed = (text: string): string => (text === '' || text.endsWith('\n') ? text : text + ending);
  let merged = '';
  let from = [0, 0, 0];
  for (let line = 0; line <= base.length; line++) {
    const to = line === base.length ? [line, local.length, next.length] : [line, inLocal.get(line), inNext.get(line)];
    if (to.includes(undefined)) continue;
    const [was = '', mine = '', theirs = ''] = [base, local, next].map((lines, side) =>
      lines.slice(from[side], to[side]).join(''),
    );
    if (mine === theirs || (isKnown && theirs === was)) merged += mine;
    else if (isKnown && mine === was) merged += theirs;
    else merged += `<<<<<<< mine${ending}${closed(mine)}=======${ending}${closed(theirs)}>>>>>>> new${ending}`;
    merged += base[line] ?? '';
    from = to.map((position = 0) => position + 1);
  }
  return Buffer.from(merged, 'latin1');
}
