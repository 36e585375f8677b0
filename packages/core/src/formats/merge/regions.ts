import { certainMatches } from './align';
import type { Versions } from './versions';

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

/** With `mayTouch`, changes of the two sides may be neighbours, unless both add or remove something. */
export function mergeRegions({ base, local, next }: Versions<readonly string[]>, mayTouch: boolean): Region[] {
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
  for (const group of groupHunks(hunks, mayTouch)) {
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

function groupHunks(hunks: readonly Hunk[], mayTouch: boolean): { start: number; end: number; hunks: Hunk[] }[] {
  const groups: ReturnType<typeof groupHunks> = [];
  for (const hunk of hunks) {
    const group = groups.at(-1);
    const isOrderClear = mayTouch && (hunk.growth === 0 || group?.hunks.every(({ growth }) => growth === 0));
    const touches = group?.end === hunk.start && !isOrderClear;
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
  for (const [a, b] of certainMatches(base, changed)) keep(a, b);
  keep(base.length, changed.length);
  return hunks;
}
