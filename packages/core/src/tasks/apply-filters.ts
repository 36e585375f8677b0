import type { Limits } from '../api/limits';
import { SelectionIndex } from '../formats/selection-index';
import type { Declaration, FilterSpec } from '../model/declarations';
import { scriptError } from '../scripts/script-location';
import { type Problem, StowlineError } from '../support/error';
import { sha256 } from '../support/hash';
import { problemsOf } from '../support/problems-of';
import type { Reporter } from '../support/reporter';
import { noStamp } from '../support/stamp';
import { type ContentSource, SourceReader, sizeOf } from '../workers/content-source';
import type { Desired } from './desired-tree';
import { noteSecrets } from './note-secrets';

export type Filter = Declaration & FilterSpec;

export function indexFilters(filters: readonly Filter[]): SelectionIndex<Filter> {
  const index = new SelectionIndex<Filter>();
  for (const filter of filters.toSorted((a, b) => a.order - b.order)) index.add(filter.dir, filter.selection, filter);
  return index;
}

function readForFiltering(file: Desired, source: ContentSource, reader: SourceReader, limits: Limits): Uint8Array {
  if (sizeOf(source) <= limits.filteredFileBytes) return reader.read(source);
  throw new StowlineError({
    code: 'LIMIT_EXCEEDED',
    message: `${file.path} matches a filter and has ${sizeOf(source)} bytes; the limit is ${limits.filteredFileBytes}.`,
    hint: "Exclude it from the filter, or raise 'limits.filteredFileBytes' in the config.",
  });
}

async function filterFile(
  file: Desired,
  original: Uint8Array,
  filters: readonly Filter[],
  limits: Limits,
  reporter: Reporter,
): Promise<void> {
  let bytes = original;
  const marks: (string | undefined)[] = [];
  const markSecret = (text?: string): void => void marks.push(text);
  for (const { name, filter, declared } of filters) {
    try {
      const result = await filter({
        path: file.path,
        project: file.claimant.project ?? ':',
        bytes,
        limits,
        markSecret,
        warn: (message) => reporter.warn(message),
      });
      if (result !== undefined && !ArrayBuffer.isView(result))
        throw new Error('it must return bytes or undefined. For text, use textFilter().');
      bytes = result ?? bytes;
    } catch (error) {
      throw scriptError(error, declared(), `The filter '${name}' on ${file.path}`);
    }
  }
  file.content = sha256(bytes);
  // What a filter makes of the same source may differ next time.
  file.origin = noStamp;
  const isUnchanged = bytes === original || Buffer.compare(bytes, original) === 0;
  if (!isUnchanged || marks.length > 0) noteSecrets(file, bytes, original, marks);
  // Unchanged bytes can be read again, so a filter on everything does not hold everything in memory.
  if (!isUnchanged) file.source = { bytes };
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
  for (const file of files) {
    if (!file.source || !file.claimant.running || file.claimant.unfiltered) continue;
    const matching = index.match(file.path);
    if (matching.length === 0) continue;
    try {
      await filterFile(file, readForFiltering(file, file.source, reader, limits), matching, limits, reporter);
    } catch (error) {
      problems.push(...problemsOf(error));
    }
  }
  reader.close();
  // A cause that is no file's own, such as a locked key ring, is told once.
  return [...new Map(problems.map((problem) => [problem.message, problem])).values()];
}
