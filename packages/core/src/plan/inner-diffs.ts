import { defaultLimits } from '../api/limits';
import { archiveSeparator } from '../formats/inner-paths';
import { printablePath } from '../support/paths';
import { type ContentSource, readSource, sizeOf } from '../workers/content-source';

type Sides = readonly (ContentSource | undefined)[];

/** The diffs of the filtered files inside an archive, each under its own names. */
export async function innerDiffs(
  archive: string,
  innerFiles: readonly string[],
  sides: Sides,
  hunksOf: (path: string, sides: Sides) => Promise<string[]>,
): Promise<string[]> {
  const most = defaultLimits.filteredFileBytes;
  if (innerFiles.length === 0 || sides.some((side) => side && sizeOf(side) > most)) return [];
  const { readInner } = await import('../archive/read-inner');
  const archives = sides.map((side) => side && readSource(side));
  const lines: string[] = [];
  for (const path of innerFiles) {
    const names = path.slice(archive.length).split(archiveSeparator).slice(1);
    const contents = archives.map((bytes) => bytes && readInner(bytes, names, most));
    const sources = contents.map((bytes) => (typeof bytes === 'object' ? { bytes } : undefined));
    const hunks = contents.includes('unreadable') ? ['(cannot be read)'] : await hunksOf(path, sources);
    if (hunks.length > 0)
      lines.push(`--- ${contents[0] ? printablePath(path) : '/dev/null'}`, `+++ ${printablePath(path)}`, ...hunks);
  }
  return lines;
}
