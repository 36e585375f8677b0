import { type Line, splitLines } from '../text';
import { mergeRegions, type Range, slice } from './regions';
import { mapVersions, type TextMerge, type Versions } from './versions';

/**
 * Never bolder than `git merge-file`, except that the style of line endings takes no part in the comparison.
 * Conflicts name lines of the local file.
 */
export function mergeLines(texts: Versions<string>): TextMerge {
  const versions = mapVersions(texts, splitLines);
  const compared = mapVersions(versions, (lines) => lines.map(({ text, ending }) => (ending ? text : `${text}\n`)));
  const regions = mergeRegions(compared, false);
  const conflicts = regions.filter(({ take }) => take === 'conflict').map(({ local }) => describe(local));
  if (conflicts.length > 0) return { conflicts };
  const lines = regions.flatMap((region) =>
    region.take === 'next' ? slice(versions.next, region.next) : slice(versions.local, region.local),
  );
  const merged = settleEndings(lines, versions);
  return { text: merged.map((line) => line.text + line.ending).join('') };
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
