// Over the Myers diff of `diff`. Not node-diff3, whose own diff took 18 s to merge two one-line edits into a file of
// 5,000 lines, every third one blank.
import { diffArrays } from 'diff';

/** Past this many moved lines the whole stretch counts as rewritten, as the diff's time grows with its square. */
const maxEditLength = 2000;

/** For each line of `a`, the line of `b` that it became, or -1. */
function partnersOf(a: readonly string[], b: readonly string[]): Int32Array {
  const partners = new Int32Array(a.length).fill(-1);
  const changes = diffArrays(a as string[], b as string[], { maxEditLength });
  let [i, j] = [0, 0];
  for (const { added, removed, count } of changes ?? []) {
    if (added) j += count;
    else if (removed) i += count;
    else for (let n = 0; n < count; n++) partners[i++] = j++;
  }
  return partners;
}

function countsOf(lines: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const line of lines) counts.set(line, (counts.get(line) ?? 0) + 1);
  return counts;
}

/**
 * The pairs of lines that stayed, whichever way the two texts are compared. Where lines repeat or have changed places,
 * each diff picks one of several readings; trusting ours would merge what another tool rightly calls a conflict.
 */
export function certainMatches(base: readonly string[], changed: readonly string[]): [number, number][] {
  const [inBase, inChanged] = [countsOf(base), countsOf(changed)];
  // Lines that only one side has cannot match, and they are most of a large edit.
  const baseLines = [...base.keys()].filter((index) => inChanged.has(base[index] ?? ''));
  const changedLines = [...changed.keys()].filter((index) => inBase.has(changed[index] ?? ''));
  const [a, b] = [baseLines.map((index) => base[index] ?? ''), changedLines.map((index) => changed[index] ?? '')];
  const [aBack, bBack] = [a.toReversed(), b.toReversed()];
  const [forward, swapped] = [partnersOf(a, b), partnersOf(b, a)];
  const [backward, backSwapped] = [partnersOf(aBack, bBack), partnersOf(bBack, aBack)];
  const runs: [number, number][][] = [];
  for (const [i, j] of forward.entries()) {
    const [iBack, jBack] = [a.length - 1 - i, b.length - 1 - j];
    if (j < 0 || swapped[j] !== i || backward[iBack] !== jBack || backSwapped[jBack] !== iBack) continue;
    const pair: [number, number] = [baseLines[i] ?? 0, changedLines[j] ?? 0];
    const last = runs.at(-1)?.at(-1);
    if (last?.[0] === pair[0] - 1 && last[1] === pair[1] - 1) runs.at(-1)?.push(pair);
    else runs.push([pair]);
  }
  // Between two changes, a few blank lines or braces are there by chance.
  const isByChance = (run: [number, number][]): boolean => {
    const [[i = 0, j = 0] = []] = run;
    const isAtEdge = i + j === 0 || (i + run.length === base.length && j + run.length === changed.length);
    const repeats = (line = ''): boolean => (inBase.get(line) ?? 0) + (inChanged.get(line) ?? 0) > 2;
    return !isAtEdge && run.every(([index]) => repeats(base[index]));
  };
  return runs.filter((run) => !isByChance(run)).flat();
}
