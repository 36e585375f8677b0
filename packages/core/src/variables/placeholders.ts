export interface Syntax {
  readonly beginToken: string;
  readonly endToken: string;
  /** Empty for none. */
  readonly escape: string;
}

export const defaultSyntax: Syntax = { beginToken: '${', endToken: '}', escape: '$' };

export interface Placeholder {
  readonly name: string;
  readonly fallback?: readonly Part[];
  readonly offset: number;
  /** As it was written. */
  readonly source: string;
}

export type Part = string | Placeholder;

const nameAndBlanks = /^[ \t]*(\d*[\p{L}_][\p{L}\p{M}\d_.-]*)[ \t]*/u;
const longestName = 256;
const deepestDefault = 16;

/** Splits a text at its placeholders. Whatever is not a well-formed one on one line stays text. */
export function parsePlaceholders(text: string, { beginToken, endToken, escape: escaper }: Syntax): Part[] {
  /** A default that was open at the end of its line: no later one on that line is followed again. */
  let unclosedUntil = 0;
  const isEscaped = (at: number): boolean => escaper !== '' && text.startsWith(escaper + beginToken, at);

  function readDefault(from: number, depth: number): { parts: Part[]; end: number } | undefined {
    const parts: Part[] = [];
    let at = from;
    // Braces in a default, as in `${json:-{}}`, pair up.
    for (let open = 0; at >= unclosedUntil && at < text.length && !'\r\n'.includes(text.charAt(at)); ) {
      if (open === 0 && text.startsWith(endToken, at)) return { parts, end: at };
      const inner = depth < deepestDefault && text.startsWith(beginToken, at) ? read(at, depth + 1) : undefined;
      if (inner) {
        parts.push(inner);
        at += inner.source.length;
        continue;
      }
      const literal = isEscaped(at) ? beginToken : text.charAt(at);
      at += literal.length + (isEscaped(at) ? escaper.length : 0);
      if (endToken === '}') open += Number(literal.endsWith('{')) - Number(literal === '}');
      parts.push(literal);
    }
    unclosedUntil = Math.max(unclosedUntil, at);
    return undefined;
  }

  function read(offset: number, depth: number): Placeholder | undefined {
    const from = offset + beginToken.length;
    const head = text.slice(from, from + longestName);
    // The end token may itself look like part of a name, as in `__name__`.
    const [written, name] = nameAndBlanks.exec(head.split(endToken, 1)[0] ?? '') ?? [];
    if (!written || !name) return undefined;
    const after = from + written.length;
    const upTo = (end: number): string => text.slice(offset, end + endToken.length);
    if (text.startsWith(endToken, after)) return { name, offset, source: upTo(after) };
    const fallback = text.startsWith(':-', after) ? readDefault(after + 2, depth) : undefined;
    return fallback && { name, offset, fallback: fallback.parts, source: upTo(fallback.end) };
  }

  const parts: Part[] = [];
  let copied = 0;
  for (let at = text.indexOf(beginToken); at >= 0; at = text.indexOf(beginToken, Math.max(copied, at + 1))) {
    if (at - escaper.length >= copied && isEscaped(at - escaper.length)) {
      parts.push(text.slice(copied, at - escaper.length) + beginToken);
      copied = at + beginToken.length;
      continue;
    }
    const placeholder = read(at, 0);
    if (!placeholder) continue;
    parts.push(text.slice(copied, at), placeholder);
    copied = at + placeholder.source.length;
  }
  return [...parts, text.slice(copied)];
}
