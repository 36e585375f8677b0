// A file whose name does not tell its format is merged by line. It may have one all the same, which must not break.
import { type Data, dataOf } from '../document/data';
import { tryParse } from '../document/parse';
import type { Reading, Syntax } from '../document/syntax';
import type { Versions } from './versions';

function* repeatedKeys(data: Data, path: string): Generator<string> {
  if (data.kind === 'map') {
    for (const [key, one] of data.entries) yield* repeatedKeys(one, path ? `${path}.${key}` : key);
  } else if (data.kind === 'list') {
    if (data.role === 'repeated') yield path;
    for (const one of data.items) yield* repeatedKeys(one, path);
  }
}

/** What is wrong with a merged text, if all three versions parse in this syntax. */
export function faultOf(merged: string, texts: Versions<string>, syntax: Syntax, reading: Reading): string | undefined {
  const known = new Set<string>();
  for (const text of [texts.next, texts.local, texts.base]) {
    const tree = tryParse(syntax, text, reading);
    if (typeof tree === 'string') return undefined;
    for (const key of repeatedKeys(dataOf(tree), '')) known.add(key);
  }
  const tree = tryParse(syntax, merged, reading);
  if (typeof tree === 'string') return `the result would no longer be ${syntax.name}`;
  const gained = [...repeatedKeys(dataOf(tree), '')].find((key) => !known.has(key));
  return gained && `the result would have the key ${gained} twice`;
}
