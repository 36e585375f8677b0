import { mergeRegions, type Range, type Region, slice } from './merge-regions';
import { type Line, splitLines } from './text';

export interface Versions<T> {
  readonly base: T;
  readonly local: T;
  readonly next: T;
}

export type TextMerge = { text: string } | { conflicts: string[] };

export function mapVersions<T, U>(versions: Versions<T>, convert: (version: T) => U): Versions<U> {
  return { base: convert(versions.base), local: convert(versions.local), next: convert(versions.next) };
}

/** Line endings take no part in the comparison. Conflicts name lines of the local file. */
export function mergeLines(texts: Versions<string>): TextMerge {
  const versions = mapVersions(texts, splitLines);
  const { base, local, next } = mapVersions(versions, (lines) => lines.map((line) => line.text));
  const pieces: Line[][] = [];
  const conflicts: string[] = [];
  for (const region of mergeRegions(base, local, next)) {
    const lines =
      region.take === 'conflict'
        ? mergeLineForLine(versions, region)
        : slice(versions[region.take], region[region.take]);
    if (lines) pieces.push(lines);
    else conflicts.push(describe(region.local));
  }
  if (conflicts.length > 0) return { conflicts };
  const merged = settleEndings(pieces.flat(), versions);
  return { text: merged.map((line) => line.text + line.ending).join('') };
}

/** Overlapping edits still agree when the new version took over some of the operator's lines, or the reverse. */
function mergeLineForLine(versions: Versions<Line[]>, region: Region): Line[] | undefined {
  const base = slice(versions.base, region.base);
  const local = slice(versions.local, region.local);
  const next = slice(versions.next, region.next);
  if (local.length !== base.length || next.length !== base.length) return undefined;
  const agrees = (line: Line, index: number): boolean => line.text === next[index]?.text;
  if (!local.some(agrees)) return undefined;
  const lines = local.map((line, index) => {
    if (agrees(line, index) || next[index]?.text === base[index]?.text) return line;
    return line.text === base[index]?.text ? next[index] : undefined;
  });
  return lines.every((line) => line !== undefined) ? lines : undefined;
}

/** The style of line ending, and whether the last line has one, are each merged like one more line. */
export function settleEndings<T extends Line>(lines: readonly T[], versions: Versions<readonly Line[]>): T[] {
  const styles = mapVersions(versions, commonestEnding);
  const winner = styles.local === undefined || (styles.local === styles.base && styles.next) ? 'next' : 'local';
  const style = styles[winner] ?? '\n';
  const loser = winner === 'next' ? 'local' : 'next';
  const converted = new Set(styles[loser] === style ? [] : versions[loser]);
  const open = mapVersions(versions, (version) => version.at(-1)?.ending === '');
  const endsOpen = open.local === open.base ? open.next : open.local;
  return lines.map((line, index) => {
    const convert = converted.has(line);
    const text = convert ? line.text.replace(/\r\n?|\n/g, style) : line.text;
    if (endsOpen && index === lines.length - 1 && text !== '') return { ...line, text, ending: '' };
    return convert || line.ending === '' ? { ...line, text, ending: style } : line;
  });
}

function commonestEnding(lines: readonly Line[]): string | undefined {
  const counts = new Map<string, number>();
  for (const { ending } of lines) if (ending) counts.set(ending, (counts.get(ending) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

function describe({ start, end }: Range): string {
  if (start === end) return start === 0 ? 'before line 1' : `after line ${start}`;
  return end === start + 1 ? `line ${end}` : `lines ${start + 1}-${end}`;
}
