import type { Span } from './secret-pattern';
import { findSecret, hasSecrets, isDistinctive, knownSecrets, searchableText, secretSpans } from './secrets';

/** The lines, from 1, that hold a secret; `'unknown'` when any of them may. */
export type SecretLines = readonly number[] | 'unknown';

/** The lines that each span touches. Only `\n` ends a line, as in a diff. */
function linesOfSpans(text: string, spans: readonly Span[]): number[][] {
  let line = 1;
  let counted = 0;
  return spans
    .toSorted((a, b) => a[0] - b[0])
    .map(([start, end]) => {
      line += text.slice(counted, start).split('\n').length - 1;
      counted = start;
      return text
        .slice(start, end)
        .split('\n')
        .map((_, offset) => line + offset);
    });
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
  const isReceived = (secret: string): boolean => {
    const count = (searched: string): number => secretSpans(searched, 'value', [secret]).length;
    const found = count(text);
    return found > 0 && (isDistinctive(secret) || found > count(before));
  };
  const received = knownSecrets().filter(isReceived);
  if (received.length === 0 && marks.length === 0) return undefined;

  const numbers = linesOfSpans(text, secretSpans(text, 'value', received)).flat();
  const lines = text.split('\n');
  const untouched = new Set(before.split('\n'));
  for (const mark of new Set(marks as readonly string[])) {
    const found = linesOfSpans(text, findSecret(mark, text)).filter((span) =>
      span.some((number) => !untouched.has(lines[number - 1] ?? '')),
    );
    // A later filter has made something else of it.
    if (found.length === 0) return 'unknown';
    for (const number of found.flat()) numbers.push(number);
  }
  return [...new Set(numbers)].sort((a, b) => a - b);
}
