// Comments never conflict: what either side added stays, and what either removed goes.
import { mergeOrder } from './order';
import { changed, clash, mapVersions, numbered, type Versions } from './versions';

const comment = /\s*(?:<!--[\s\S]*?-->|\/\*[\s\S]*?\*\/|\S.*)/gy;

/** Each with the space before it, by its words. */
function commentsIn(text: string): Map<string, string> {
  const found = text.match(comment) ?? [];
  const ids = numbered(found.map((one) => one.trim().replace(/\s+/g, ' ')));
  return new Map(found.map((one, index) => [ids[index] ?? '', one]));
}

export function mergeComments(texts: Versions<string>): string {
  if (!clash(texts)) return changed(texts);
  const comments = mapVersions(texts, commentsIn);
  const { ids } = mergeOrder(mapVersions(comments, (found) => [...found.keys()]));
  const pick = (id: string): string => changed(mapVersions(comments, (found) => found.get(id))) ?? '';
  const kept = ids.map((id, index) => (index > 0 && !pick(id).includes('\n') ? `\n${pick(id)}` : pick(id))).join('');
  const spaces = mapVersions(texts, (text) => text.slice(text.trimEnd().length));
  const space = changed(spaces);
  return (
    kept +
    (kept !== '' && !space.includes('\n')
      ? ([spaces.local, spaces.next].find((one) => one.includes('\n')) ?? space)
      : space)
  );
}

/** What `text` has and `base` has not, each on a line of its own. */
export function addedComments(base: string, text: string, indent: string): string {
  if (text === base) return '';
  const known = commentsIn(base);
  return [...commentsIn(text)].map(([id, one]) => (known.has(id) ? '' : `\n${indent}${one.trim()}`)).join('');
}

/** For the end of a line, where there is room for both. */
export function mergeRemarks(texts: Versions<string>): string {
  const words = mapVersions(texts, (text) => text.trim());
  if (clash(words)) return texts.local + texts.next;
  return words.local === words.next ? changed(texts) : words.local === words.base ? texts.next : texts.local;
}
