// Our own, as `util.parseEnv` gives no line numbers and skips a faulty line in silence.
import { type Entry, malformed } from './entry';

const blankOrComment = /[^\S\n]*(?:#[^\n]*)?(?:\n|$)/y;
const assignment = /[^\S\n]*(?:export[ \t]+)?([\p{L}\p{M}\d_.-]+)[^\S\n]*=([^\S\n]*)/uy;
const escapes: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', '\n': '', '${': '$${' };

function closingQuote(text: string, start: number): number {
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === text[start]) return at;
    if (text[at] === '\\' && text[start] === '"') at++;
  }
  return -1;
}

export function parseEnv(text: string, file: string): Entry[] {
  const entries: Entry[] = [];
  let at = 0;
  let line = 1;
  const advance = (length: number): string => {
    const passed = text.slice(at, at + length);
    at += length;
    line += passed.split('\n').length - 1;
    return passed;
  };
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) advance(match[0].length);
    return match;
  };
  while (at < text.length) {
    if (take(blankOrComment)) continue;
    const first = line;
    const [, name, blanks] = take(assignment) ?? [];
    if (!name) throw malformed(file, line, 'this line is not of the form NAME=value', 'Mend it, or start it with #.');
    const quote = text.charAt(at);
    if (quote !== '"' && quote !== "'") {
      const rest = `${blanks}${take(/[^\n]*/y)?.[0]}`;
      entries.push({ name, value: rest.replace(/\s#.*/s, '').trim(), line: first });
      continue;
    }
    const quoted = advance(Math.max(closingQuote(text, at) + 1 - at, 0)).slice(1, -1);
    if (!take(blankOrComment)) {
      const hint = 'Put the whole value in one pair of quotes. In double quotes, write a quote as \\".';
      throw malformed(file, first, 'the quotes of this value are not closed, or text follows them', hint);
    }
    const isLiteral = quote === "'";
    const value = isLiteral
      ? quoted
      : quoted.replace(/\\(\$\{|[nrt\n"\\$`])/g, (_, key: string) => escapes[key] ?? key);
    entries.push({ name, value, line: first, isLiteral });
  }
  return entries;
}
