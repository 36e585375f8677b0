import { isStowlineError, StowlineError } from '../../support/error';
import { checkNodeCount, countIn } from '../node-limit';
import { withLineFeeds } from '../text';
import type { Reading, Syntax } from './syntax';
import type { Collection } from './tree';

/** A long value counts as many: parsers build it piece by piece, at up to 20 bytes a character. */
const charactersPerValue = 128;

/** `text` has `\n` for every line ending. */
export function parseDocument(syntax: Syntax, text: string, reading: Reading): Collection {
  // The XML parser counts for itself. For the others, this estimate refuses a file before it takes any memory.
  if (syntax.name !== 'XML') {
    const values = countIn(text, syntax.isFlat ? /\n/g : /[\n,[{]|- /g);
    checkNodeCount(Math.max(values, text.length / charactersPerValue), syntax.weight, reading);
  }
  return guardingDepth(reading.file, () => syntax.parse(text, reading));
}

/** The document, or why the text is none. */
export function tryParse(syntax: Syntax, text: string, reading: Reading): Collection | string {
  try {
    return parseDocument(syntax, withLineFeeds(text), reading);
  } catch (error) {
    if (isStowlineError(error) && error.code !== 'LIMIT_EXCEEDED') return error.message;
    throw error;
  }
}

export function guardingDepth<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if ((error as Error | undefined)?.name !== 'RangeError') throw error;
    const hint = 'Edit the file with a text filter.';
    throw new StowlineError({ code: 'LIMIT_EXCEEDED', message: `${file} nests too deeply to be read.`, hint });
  }
}
