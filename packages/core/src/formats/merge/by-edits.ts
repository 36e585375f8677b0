// For a table that the new version writes in another way, so that the pieces of the two sides do not fit together.
import { isStowlineError } from '../../support/error';
import { type Data, isSame } from '../document/data';
import { DocumentEditor } from '../document/editor';
import { plainValue } from '../document/locate';
import type { Reading, Syntax } from '../document/syntax';
import type { Versions } from './versions';

function* differences(
  from: Data | undefined,
  to: Data | undefined,
  path: string,
): Generator<[string, Data | undefined]> {
  if (isSame(from, to)) return;
  if (from?.kind === 'map' && to?.kind === 'map') {
    for (const key of new Set([...to.entries.keys(), ...from.entries.keys()])) {
      yield* differences(from.entries.get(key), to.entries.get(key), `${path}["${key.replace(/["\\]/g, '\\$&')}"]`);
    }
  } else if (from?.kind === 'list' && to?.kind === 'list' && from.items.length === to.items.length) {
    const isFile = from.role === 'documents' && from.items.length === 1;
    for (const [index, item] of to.items.entries()) {
      yield* differences(from.items[index], item, isFile ? path : `${path}[${index}]`);
    }
  } else yield [path, to];
}

/** Sets the decided values in the new version. Nothing, if that would lose a comment of the operator's. */
export function mergeByEdits(
  syntax: Syntax,
  texts: Versions<string>,
  [next, wanted]: readonly [Data, Data],
  reading: Reading,
): string[] {
  const commentsOf = (text: string): string[] => text.match(/(?<=^|\s)(?:#|\/[/*]).*/gm) ?? [];
  const shipped = new Set([texts.base, texts.next].flatMap(commentsOf));
  if (!syntax.createItem || !commentsOf(texts.local).every((comment) => shipped.has(comment))) return [];
  try {
    const editor = new DocumentEditor(syntax, texts.next, { ...reading, canEncode: () => true, warn: () => undefined });
    for (const [path, data] of differences(next, wanted, '')) {
      const value = data && plainValue(data, syntax, new Map());
      if (value === null) editor.setNull(path);
      else editor.set(path, value ?? null);
    }
    return [editor.write()];
  } catch (error) {
    if (isStowlineError(error)) return [];
    throw error;
  }
}
