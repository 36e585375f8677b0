import type { ScalarData } from '../document/data';
import type { Syntax } from '../document/syntax';
import { shiftText } from '../document/tree';
import { mergeLines } from './lines';
import { allOf, mapVersions, type Versions } from './versions';

/** What the lines after the first have in common, where the format ignores it. */
export function innerIndent(source: string, syntax: Syntax): string {
  if (!syntax.indentsValues) return '';
  const indents = source.match(/(?<=\n)[ \t]*(?=\S)/g) ?? [''];
  return indents.reduce((shortest, indent) => (indent.length < shortest.length ? indent : shortest));
}

export function unindented(source: string, syntax: Syntax): string {
  return shiftText(source, innerIndent(source, syntax), '', false);
}

function byLine(texts: Versions<string>): string | undefined {
  if (!allOf(texts).every((text) => text.includes('\n'))) return undefined;
  const result = mergeLines(mapVersions(texts, (text) => `${text}\n`));
  return 'text' in result ? result.text.slice(0, -1) : undefined;
}

/** Merges the lines that a value is written on, or else those that it holds through escapes. */
export function mergeLongValue(
  versions: Versions<ScalarData>,
  syntax: Syntax,
): { source: string } | { value: string } | undefined {
  const source = byLine(mapVersions(versions, (one) => unindented(one.source, syntax)));
  if (source !== undefined) return { source };
  if (syntax.name === 'XML' || !allOf(versions).every(({ value, meaning }) => meaning === `"${value}`))
    return undefined;
  const value = byLine(mapVersions(versions, (one) => String(one.value)));
  return value === undefined ? undefined : { value };
}
