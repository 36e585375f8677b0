import type { Limits } from '../api/limits';
import { archivesOf, compileInnerSelection } from '../formats/inner-paths';
import { patternList } from '../formats/selection';
import { SelectionIndex } from '../formats/selection-index';
import type { Problem } from '../support/error';
import { sha256 } from '../support/hash';
import { printablePath } from '../support/paths';
import { problemsOf } from '../support/problems-of';
import type { Reporter } from '../support/reporter';
import { noStamp } from '../support/stamp';
import { SourceReader, sizeOf } from '../workers/content-source';
import type { Desired } from './desired-tree';
import { checkFilteredSize, type Filter, FilterRun, type Turn } from './filter-run';
import { noteSecrets } from './note-secrets';

export type { Filter };

/** An archive also matches the filters that reach into it. */
export function indexFilters(filters: readonly Filter[]): SelectionIndex<Turn> {
  const index = new SelectionIndex<Turn>();
  for (const filter of filters.toSorted((a, b) => a.order - b.order)) {
    index.add(filter.dir, filter.selection, { filter });
    const archives = archivesOf(filter);
    if (archives) index.add(archives.dir, archives.selection, { filter, inner: compileInnerSelection(filter) });
  }
  return index;
}

async function filterFile(file: Desired, original: Uint8Array, turns: readonly Turn[], run: FilterRun): Promise<void> {
  const { bytes, marks } = await run.run([file.path], original, turns);
  file.content = sha256(bytes);
  // What a filter makes of the same source may differ next time.
  file.origin = noStamp;
  const isUnchanged = bytes === original || Buffer.compare(bytes, original) === 0;
  if (!isUnchanged || marks.length > 0) noteSecrets(file, bytes, original, marks);
  // Unchanged bytes can be read again, so a filter on everything does not hold everything in memory.
  if (!isUnchanged) file.source = { bytes };
  if (run.innerFiles.size > 0) file.innerFiles = [...run.innerFiles.keys()];
}

function innerMiss({ name, declared, selection }: Filter, archive: string): string {
  const patterns = patternList(selection.include).filter((pattern) => typeof pattern === 'string');
  const location = declared();
  const cause = `no file inside ${printablePath(archive)} matches ${patterns.join(' or ') || 'it'}`;
  return `The filter '${name}'${location ? ` (${location})` : ''} does nothing: ${cause}. Check the path, or add 'optional: true'.`;
}

/**
 * Runs the filters on the files that they match, always from the source's bytes. They run on every plan, as nothing
 * tells what a callback depends on.
 */
export async function applyFilters(
  files: Iterable<Desired>,
  filters: readonly Filter[],
  limits: Limits,
  reporter: Reporter,
): Promise<Problem[]> {
  if (filters.length === 0) return [];
  const index = indexFilters(filters);
  const reader = new SourceReader();
  const problems: Problem[] = [];
  const firstArchives = new Map<Filter, string>();
  const used = new Set<Filter>();
  for (const file of files) {
    if (!file.source || !file.claimant.running || file.claimant.unfiltered) continue;
    const turns = index.match(file.path);
    if (turns.length === 0) continue;
    try {
      checkFilteredSize(file.path, sizeOf(file.source), limits);
      const run = new FilterRun(file.claimant.project ?? ':', limits, reporter);
      await filterFile(file, reader.read(file.source), turns, run);
      for (const filter of run.used) used.add(filter);
      for (const { filter, inner } of turns)
        if (inner && !firstArchives.has(filter)) firstArchives.set(filter, file.path);
    } catch (error) {
      problems.push(...problemsOf(error));
    }
  }
  reader.close();
  for (const [filter, archive] of firstArchives) {
    if (!used.has(filter) && !filter.optional) reporter.warn(innerMiss(filter, archive));
  }
  // A cause that is no file's own, such as a locked key ring, is told once.
  return [...new Map(problems.map((problem) => [problem.message, problem])).values()];
}
