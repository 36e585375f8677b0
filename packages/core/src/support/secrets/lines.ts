import { layerSecrets } from './layers';
import { findSecrets, hasSecrets, searchableText } from './registry';
import { type Found, isDistinctive, SecretSearch } from './search';

/** The lines, from 1, that hold a secret; `'unknown'` when any of them may. */
export type SecretLines = readonly number[] | 'unknown';

/** The lines that each find touches. They must be in the order of the text. Only `\n` ends a line, as in a diff. */
function linesOfEach(text: string, found: readonly Found[]): number[][] {
  let line = 1;
  let lineEnd = text.indexOf('\n');
  return found.map(({ span: [start, end] }) => {
    for (; lineEnd >= 0 && lineEnd < start; line++) lineEnd = text.indexOf('\n', lineEnd + 1);
    return text
      .slice(start, end)
      .split('\n')
      .map((_, offset) => line + offset);
  });
}

export function distinctLines(numbers: readonly number[]): number[] {
  return [...new Set(numbers)].sort((a, b) => a - b);
}

function countBySecret(found: readonly Found[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { secret } of found) counts.set(secret, (counts.get(secret) ?? 0) + 1);
  return counts;
}

/** A secret that is not distinctive counts only where there are more of it than there were. */
function receivedSecrets(text: string, before: string): Found[] {
  const found = findSecrets(text, 'value');
  if (found.every(({ secret }) => isDistinctive(secret))) return found;
  const [now, earlier] = [countBySecret(found), countBySecret(findSecrets(before, 'value'))];
  return found.filter(({ secret }) => isDistinctive(secret) || (now.get(secret) ?? 0) > (earlier.get(secret) ?? 0));
}

function markedLines(text: string, before: string, marks: ReadonlySet<string>): SecretLines {
  const lines = text.split('\n');
  const untouched = new Set(before.split('\n'));
  const found = new SecretSearch(marks).find(text);
  const missing = new Set(marks);
  const numbers = linesOfEach(text, found).filter((span, position) => {
    const isNew = span.some((number) => !untouched.has(lines[number - 1] ?? ''));
    if (isNew) missing.delete(found[position]?.secret ?? '');
    return isNew;
  });
  // A later filter has made something else of a mark that is missing.
  return missing.size > 0 ? 'unknown' : numbers.flat();
}

/**
 * Tells whether a file received a secret on its way from `shipped` to `content`, and where; `undefined` if it did not.
 * `marks` has what filters said they inserted, or `undefined` where one only said that it did.
 */
export function secretLinesOf(
  content: Uint8Array,
  shipped: Uint8Array | undefined,
  marks: readonly (string | undefined)[],
): SecretLines | undefined {
  if (marks.includes(undefined)) return 'unknown';
  if (marks.length === 0 && !hasSecrets()) return undefined;
  const text = searchableText(content);
  const before = searchableText(shipped ?? '');
  const received = receivedSecrets(text, before);
  if (received.length === 0 && marks.length === 0) return undefined;
  const marked = marks.length === 0 ? [] : markedLines(text, before, new Set(marks as readonly string[]));
  return marked === 'unknown' ? marked : distinctLines([...linesOfEach(text, received).flat(), ...marked]);
}

export function mayHoldSecrets(): boolean {
  return hasSecrets() || layerSecrets() !== undefined;
}

/** Where a text holds a secret, however that got there. `isSure` if one of them cannot be there by chance. */
export function linesHoldingSecrets(text: string): { readonly lines: number[]; readonly isSure: boolean } {
  const found = [findSecrets(text, 'value'), layerSecrets()?.search.find(text) ?? []];
  return {
    lines: distinctLines(found.flatMap((some) => linesOfEach(text, some).flat())),
    isSure: found.flat().some(({ secret }) => isDistinctive(secret.trim())),
  };
}
