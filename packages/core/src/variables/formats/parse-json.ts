// Our own, as `JSON.parse` quotes the text in its errors, gives no lines, turns 1.10 into 1.1 and refuses comments.
import { childName, deepestNesting, type Entry, listEntries, malformed } from './entry';

const blanks = /\s+|\/\/[^\n]*|\/\*.*?\*\//sy;
const bareValue = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;

export function parseJson(text: string, file: string): Entry[] {
  let at = 0;
  let line = 1;
  const fail = (cause: string, hint = 'Mend the JSON at this line.'): never => {
    throw malformed(file, line, cause, hint);
  };
  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  };
  const peek = (): string => {
    for (let blank = take(blanks); blank; blank = take(blanks)) line += blank.split('\n').length - 1;
    return text.charAt(at);
  };
  const accept = (character: string): boolean => {
    const isThere = peek() === character;
    if (isThere) at++;
    return isThere;
  };

  function readString(): string {
    const start = at;
    for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === '\\') at++;
    try {
      return JSON.parse(text.slice(start, ++at));
    } catch {
      const hint = 'Close it on its line, and write a backslash as \\\\ and a line break as \\n.';
      return fail('a string is not closed, or has a faulty escape', hint);
    }
  }

  function readItems<Item>(closing: string, readItem: (position: number) => Item): Item[] {
    const items: Item[] = [];
    while (!accept(closing)) {
      items.push(readItem(items.length));
      if (!accept(',') && peek() !== closing) fail(`a comma or ${closing} is missing`);
    }
    return items;
  }

  function readValue(name: string, depth: number): Entry[] {
    if (depth > deepestNesting) fail(`values are nested more than ${deepestNesting} deep`);
    if (peek() === '"') return [{ name, line, value: readString() }];
    const first = line;
    if (accept('[')) {
      const items = readItems(']', (position) => readValue(childName(name, position), depth + 1));
      return listEntries(name, items, first);
    }
    if (accept('{')) {
      const members = readItems('}', (): [string, Entry[]] => {
        const key = peek() === '"' ? readString() : fail('a name in double quotes is missing');
        if (!accept(':')) fail('a colon is missing');
        return [key, readValue(childName(name, key), depth + 1)];
      });
      // A repeated key replaces the earlier one with all that is beneath it.
      return [...new Map(members).values()].flat();
    }
    const value = take(bareValue) ?? fail('a value is missing, or lacks its double quotes');
    return [{ name, line, value: value === 'null' ? '' : value }];
  }

  if (peek() === '') return [];
  if (peek() !== '{') fail('the file does not hold an object', 'Write { "name": "value" }.');
  const entries = readValue('', 0);
  if (peek() !== '') fail('text follows the closing brace');
  return entries;
}
