import { StowlineError } from '../../support/error';
import { type Data, dataOf, knownData, type ListData } from '../document/data';
import { withEndingsOf } from '../document/line-endings';
import { guardingDepth, tryParse } from '../document/parse';
import type { Reading, Syntax } from '../document/syntax';
import { type Collection, write } from '../document/tree';
import { lineEndingOf } from '../text';
import { mergeByEdits } from './by-edits';
import { DataMerge, fulfils } from './data';
import { mergeLines } from './lines';
import { mergeProperties } from './properties';
import { TreeMerge } from './tree';
import { mapVersions, type TextMerge, type Versions } from './versions';

const sideNames = { base: 'the earlier version', local: 'the edited file', next: 'the new version' };

/** The warning around it has named the file already. */
function withoutFile(message: string, file: string): string {
  return message.replace(`${file}:`, 'line ').replace(/\.$/, '');
}

/** Such as a template, which is YAML only once it is filled in. What did parse must not be broken by the merge. */
function mergeUnreadable(
  syntax: Syntax,
  texts: Versions<string>,
  faults: readonly string[],
  reading: Reading,
): TextMerge {
  const [fault = ''] = faults;
  const result = mergeLines(texts);
  if (faults.length > 1 || ('text' in result && typeof tryParse(syntax, result.text, reading) !== 'string'))
    return result;
  return { conflicts: [fault] };
}

function fromPieces(syntax: Syntax, texts: Versions<string>, trees: Versions<Collection>, file: string): string[] {
  const merge = new TreeMerge(syntax, {
    file,
    root: trees.local,
    step: '  ',
    canEncode: () => true,
    warn: () => undefined,
    refuse: (message, hint) => {
      throw new StowlineError({ code: 'DOCUMENT_EDIT_INVALID', message, hint });
    },
  });
  const text = write(merge.collections(trees));
  const endings = mapVersions(texts, lineEndingOf);
  const model =
    endings.local === endings.base && endings.next !== endings.base && /[\r\n]/.test(texts.next) ? 'next' : 'local';
  return merge.hasGuessedOrder ? [] : [text, `${text}\n`].map((one) => withEndingsOf(texts[model], one));
}

/** The line merge comes first, as it keeps the most of both sides' layout. */
function* candidates(
  syntax: Syntax,
  texts: Versions<string>,
  trees: Versions<Collection>,
  wanted: Data,
  reading: Reading,
): Generator<string> {
  const { file } = reading;
  if (syntax.name === 'properties') {
    yield mergeProperties(texts, (wanted as ListData).items[0] as Data, file);
    return;
  }
  const byLine = mergeLines(texts);
  if ('text' in byLine) yield byLine.text;
  yield* fromPieces(syntax, texts, trees, file);
  yield* mergeByEdits(syntax, texts, [knownData(trees.next), wanted], reading);
}

/**
 * Decides by key what the result must say, and gives a text only if it reads back as just that. `undefined` where the
 * format is only a guess and a version does not parse.
 */
export function mergeDocument(
  syntax: Syntax,
  texts: Versions<string>,
  reading: Reading,
  isGuess: boolean,
): TextMerge | undefined {
  const parsed = mapVersions(texts, (text) => tryParse(syntax, text, reading));
  const faults = (['local', 'next', 'base'] as const).flatMap((side) => {
    const tree = parsed[side];
    return typeof tree === 'string' ? `in ${sideNames[side]}, ${withoutFile(tree, reading.file)}` : [];
  });
  if (faults.length > 0) return isGuess ? undefined : mergeUnreadable(syntax, texts, faults, reading);
  // It would merge as if each key had been removed, but it is no JSON.
  if (syntax.name === 'JSON' && (texts.local.trim() === '' || texts.next.trim() === ''))
    return { conflicts: ['the whole document'] };
  const trees = parsed as Versions<Collection>;
  return guardingDepth(reading.file, () => {
    const data = mapVersions(trees, dataOf);
    const merge = new DataMerge(syntax);
    const wanted = merge.merge(data);
    if (!wanted || merge.conflicts.length > 0) return { conflicts: merge.conflicts };
    let cause = `no ${syntax.name} that holds both sides' changes could be written`;
    for (const text of candidates(syntax, texts, trees, wanted, reading)) {
      const tree = tryParse(syntax, text, reading);
      const actual = typeof tree === 'string' ? undefined : dataOf(tree);
      if (!actual || !fulfils(actual, wanted, syntax)) continue;
      const hazards = syntax.hazards?.(actual) ?? [];
      const known = new Set(hazards.length > 0 ? [data.local, data.next].flatMap((one) => syntax.hazards?.(one)) : []);
      const gained = hazards.find((hazard) => !known.has(hazard));
      if (!gained) return { text };
      cause = `the result would have ${gained}`;
    }
    return { conflicts: [cause] };
  });
}
