// Three-way alignment over the Myers diff of `diff`. Not node-diff3, whose own diff took 18 s to merge two
// one-line edits into a file of 5,000 lines, every third one blank.
import { diffArrays } from 'diff';

export interface Range {
  readonly start: number;
  readonly end: number;
}

/** A stretch of the three versions, and the side that supplies it. `local` also stands for "unchanged". */
export interface Region {
  readonly take: 'local' | 'next' | 'conflict';
  readonly base: Range;
  readonly local: Range;
  readonly next: Range;
}

/** A range of the base that one side replaced, and how many lines it gained by that. */
interface Hunk extends Range {
  readonly side: 'local' | 'next';
  readonly growth: number;
}

/** Past this many moved lines the whole stretch counts as rewritten, as the diff's time grows with its square. */
const maxEditLength = 2000;

export function mergeRegions(base: readonly string[], local: readonly string[], next: readonly string[]): Region[] {
  const hunks = [...findHunks(base, local, 'local'), ...findHunks(base, next, 'next')];
  hunks.sort((a, b) => a.start - b.start || a.end - b.end);
  const regions: Region[] = [];
  const at = { base: 0, local: 0, next: 0 };
  const advance = (side: keyof typeof at, length: number): Range => {
    at[side] += length;
    return { start: at[side] - length, end: at[side] };
  };
  const emit = (end: number, group: readonly Hunk[]): void => {
    const length = end - at.base;
    const lengthOf = (side: Hunk['side']): number =>
      group.reduce((sum, hunk) => sum + (hunk.side === side ? hunk.growth : 0), length);
    const ranges = {
      base: advance('base', length),
      local: advance('local', lengthOf('local')),
      next: advance('next', lengthOf('next')),
    };
    const changedBy = (side: Hunk['side']): boolean => group.some((hunk) => hunk.side === side);
    let take: Region['take'] = changedBy('next') ? 'next' : 'local';
    if (changedBy('next') && changedBy('local')) {
      take = areEqual(slice(local, ranges.local), slice(next, ranges.next)) ? 'local' : 'conflict';
    }
    regions.push({ take, ...ranges });
  };
  for (const group of groupHunks(hunks)) {
    emit(group.start, []);
    emit(group.end, group.hunks);
  }
  emit(base.length, []);
  return regions;
}

export function slice<T>(items: readonly T[], range: Range): T[] {
  return items.slice(range.start, range.end);
}

function areEqual(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

/** Hunks clash when they overlap, or touch while both add or remove lines: then their order is a guess. */
function groupHunks(hunks: readonly Hunk[]): { start: number; end: number; hunks: Hunk[] }[] {
  const groups: ReturnType<typeof groupHunks> = [];
  for (const hunk of hunks) {
    const group = groups.at(-1);
    const touches = group?.end === hunk.start && hunk.growth !== 0 && group.hunks.some(({ growth }) => growth !== 0);
    if (group && (hunk.start < group.end || touches)) {
      group.hunks.push(hunk);
      group.end = Math.max(group.end, hunk.end);
    } else groups.push({ start: hunk.start, end: hunk.end, hunks: [hunk] });
  }
  return groups;
}

function findHunks(base: readonly string[], changed: readonly string[], side: Hunk['side']): Hunk[] {
  const hunks: Hunk[] = [];
  let start = 0;
  let changedStart = 0;
  const keep = (end: number, changedEnd: number): void => {
    if (end > start || changedEnd > changedStart) {
      hunks.push({ side, start, end, growth: changedEnd - changedStart - (end - start) });
    }
    start = end + 1;
    changedStart = changedEnd + 1;
  };
  const shorter = Math.min(base.length, changed.length);
  let head = 0;
  let tail = 0;
  for (; head < shorter && base[head] === changed[head]; head++) keep(head, head);
  while (head + tail < shorter && base.at(-1 - tail) === changed.at(-1 - tail)) tail++;
  const middle = (lines: readonly string[]): string[] => lines.slice(head, lines.length - tail);
  for (const [a, b] of commonLines(middle(base), middle(changed))) keep(head + a, head + b);
  for (; tail >= 0; tail--) keep(base.length - tail, changed.length - tail);
  return hunks;
}

/** Lines that only one side has are left out first: they cannot match, and they are most of a large edit. */
function* commonLines(a: readonly string[], b: readonly string[]): Generator<[number, number]> {
  const shared = (lines: readonly string[], other: ReadonlySet<string>): number[] =>
    [...lines.keys()].filter((index) => other.has(lines[index] ?? ''));
  const inA = shared(a, new Set(b));
  const inB = shared(b, new Set(a));
  const changes = diffArrays(
    inA.map((index) => a[index]),
    inB.map((index) => b[index]),
    { maxEditLength },
  );
  let i = 0;
  let j = 0;
  for (const { added, removed, count } of changes ?? []) {
    if (added) j += count;
    else if (removed) i += count;
    else for (let n = 0; n < count; n++) yield [inA[i++] ?? 0, inB[j++] ?? 0];
  }
}
