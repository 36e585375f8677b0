import { diffArrays } from 'diff';
import { lineEndingOf, splitLines } from '../text';

/** Gives text with line feeds the endings of `model`. Where those are mixed, each line keeps its own. */
export function withEndingsOf(model: string, text: string): string {
  const usual = lineEndingOf(model);
  const other = { '\n': /\r/, '\r': /\n/, '\r\n': /\r(?!\n)|(?<!\r)\n/ }[usual];
  if (!other?.test(model)) return usual === '\n' ? text : text.replaceAll('\n', usual);
  const [before, after] = [splitLines(model), splitLines(text)];
  const texts = (lines: typeof before): string[] => lines.map((line) => line.text);
  const changes = diffArrays(texts(before), texts(after), { maxEditLength: 2000 });
  const endings: string[] = [];
  let [at, replaced] = [0, 0];
  for (const { added, removed, count } of changes ?? []) {
    const from = added ? at - replaced : at;
    for (let line = 0; line < count && !removed; line++) {
      endings.push(before[added ? Math.min(from + line, at - 1) : from + line]?.ending || usual);
    }
    if (!added) at += count;
    replaced = removed ? count : 0;
  }
  return after.map((line, index) => line.text + (line.ending && (endings[index] ?? usual))).join('');
}
