// Reads as dotenv does. Our own, as that and `util.parseEnv` give no line numbers and skip a faulty line in silence.
import { type Entry, malformed } from './entry';

/** `NAME=value`, with the offsets of the value and its quotes. */
export interface Assignment {
  readonly name: string;
  readonly line: number;
  readonly start: number;
  readonly end: number;
  /** Empty for none. */
  readonly quote: string;
}

const blankOrComment = /[^\S\r\n]*(?:#[^\r\n]*)?(?:\r\n?|\n|$)/y;
const opening = /[^\S\r\n]*(?:export[ \t]+)?([\p{L}\p{M}\d_.-]+)(?:[^\S\r\n]*=|:(?=[ \t]))[^\S\r\n]*/uy;
const upToComment = /[^#\r\n]*/y;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function unquotedEnd(text: string, start: number): number {
  return start + (matchAt(upToComment, text, start)?.[0].trimEnd().length ?? 0);
}

/** Quotes may stand within a value after a backslash, or as they are if the value stays on its line. */
function quotedEnd(text: string, start: number): number | undefined {
  const quote = text.charAt(start);
  let end: number | undefined;
  for (let at = text.indexOf(quote, start + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    if (matchAt(blankOrComment, text, at + 1)) end = at + 1;
    if (text[at - 1] !== '\\') break;
  }
  const onLine = unquotedEnd(text, start);
  return end ?? (onLine > start + 1 && text[onLine - 1] === quote ? onLine : undefined);
}

export function readAssignments(text: string, file: string): Assignment[] {
  const assignments: Assignment[] = [];
  for (let at = 0, line = 1; at < text.length; ) {
    let end = at;
    if (!matchAt(blankOrComment, text, at)) {
      const [written, name] = matchAt(opening, text, at) ?? [];
      if (!written || !name)
        throw malformed(file, line, 'this line is not of the form NAME=value', 'Mend it, or start it with #.');
      const start = at + written.length;
      const quote = /["'`]/.test(text.charAt(start)) ? text.charAt(start) : '';
      end = (quote ? quotedEnd(text, start) : unquotedEnd(text, start)) ?? -1;
      if (end < 0) {
        const hint = 'Put the whole value in one pair of quotes, of a kind that it does not hold: ", \' or `.';
        throw malformed(file, line, 'the quotes of this value are not closed, or text follows them', hint);
      }
      assignments.push({ name, line, start, end, quote });
    }
    const next = end + (matchAt(blankOrComment, text, end)?.[0].length ?? 0);
    line += text.slice(at, next).match(/\r\n?|\n/g)?.length ?? 0;
    at = next;
  }
  return assignments;
}

export function envValue(text: string, { start, end, quote }: Assignment): string {
  const inner = text.slice(start + quote.length, end - quote.length).replace(/\r\n?/g, '\n');
  return quote === '"' ? inner.replaceAll('\\n', '\n').replaceAll('\\r', '\r') : inner;
}

/** Where a shell would read another value, the author may have meant that one. */
function doubtAbout(text: string, { start, end, quote }: Assignment): string | undefined {
  if (quote === '' && text[end] === '#' && /\S/.test(text.charAt(end - 1)))
    return 'ends at its #, as in dotenv. Put the value in quotes, or a space before the comment';
  if (quote === '"' && /\\(?:[t\n"\\`]|\$(?!\{))/.test(text.slice(start, end - 1)))
    return 'keeps its backslashes, as in dotenv, where only \\n and \\r are escapes. Write it as it is meant, in single quotes';
  return undefined;
}

export function parseEnv(text: string, file: string): Entry[] {
  return readAssignments(text, file).map((assignment) => {
    const { name, line, quote } = assignment;
    const value = envValue(text, assignment);
    const doubt = doubtAbout(text, assignment);
    return {
      name,
      line,
      value: quote === '"' ? value.replaceAll('\\${', () => '$${') : value,
      isLiteral: quote === "'",
      warning: doubt && `${file}:${line}: the value of '${name}' ${doubt}.`,
    };
  });
}
