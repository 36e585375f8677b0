import { textOf } from '../basics';
import { thrown } from '../exceptions';
import { callFrom, type Methods } from '../methods';
import { unsupported } from '../position';
import { type Closure, GroovyObject, type Value } from '../values';

const end = '(?![^])';
const lineBreak = '\\n\\r\\x85\\u2028\\u2029';
const beforeLastBreak = `(?=(?:\\r\\n|[${lineBreak}])?${end})(?!(?<=\\r)\\n)`;
const anchors: Readonly<Record<string, string>> = {
  A: '^',
  z: end,
  Z: beforeLastBreak,
  R: `(?:\\r\\n|[${lineBreak}\\v\\f])`,
};
const classes: Readonly<Record<string, string>> = {
  s: ' \\t-\\r',
  h: ' \\t\\xa0',
  Alpha: 'a-zA-Z',
  Digit: '0-9',
  Alnum: 'a-zA-Z0-9',
  Upper: 'A-Z',
  Lower: 'a-z',
  Space: ' \\t-\\r',
  Blank: ' \\t',
  XDigit: '0-9a-fA-F',
  Punct: '!-/:-@\\[-`{-~',
};
const pieces = /\\Q.*?(?:\\E|$)|\\[pP]\{\w+\}|\\.|\{\d+(?:,\d*)?\}|\[\^?\]?|&&|./gsu;

const plain = (text: string): string => text.replace(/\W/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);

function unreadable(): Error {
  return unsupported(
    'The regular expression is not valid, or uses what Stowline lacks, such as a possessive quantifier.',
  );
}

function escaped(piece: string, isInClass: boolean): string {
  const letter = piece[1] as string;
  if (letter === 'Q') return plain(piece.slice(2).replace(/\\E$/, ''));
  if (!/[a-z\d]/i.test(letter)) return plain(piece.slice(1));
  if (letter === 'v') throw unreadable();
  const members = classes[/p/i.test(letter) ? piece.slice(3, -1) : letter.toLowerCase()];
  const isNegated = letter < 'a';
  if (members && !(isInClass && isNegated)) return isInClass ? members : `[${isNegated ? '^' : ''}${members}]`;
  return (isInClass ? undefined : anchors[letter]) ?? piece;
}

/** Java's syntax in JavaScript's. The two differ on line ends, white space and what may be escaped. */
function translate(java: string): { source: string; flags: string } {
  const [head = '', flags = ''] = /^\(\?([ims]+)\)/.exec(java) ?? [];
  const isMultiline = flags.includes('m');
  const outside: Readonly<Record<string, string>> = {
    '.': flags.includes('s') ? '[^]' : `[^${lineBreak}]`,
    '^': isMultiline ? `(?<![^${lineBreak}])(?!(?<=\\r)\\n)(?=[^])` : '^',
    $: isMultiline ? `(?![^${lineBreak}])(?!(?<=\\r)\\n)` : beforeLastBreak,
    ']': '\\]',
    '}': '\\}',
  };
  let isInClass = false;
  const source = java.slice(head.length).replace(pieces, (piece) => {
    if (piece.startsWith('\\') && piece.length > 1) return escaped(piece, isInClass);
    if (isInClass && (piece.startsWith('[') || piece === '&&')) throw unreadable();
    if (isInClass) {
      isInClass = piece !== ']';
      return piece;
    }
    isInClass = piece.startsWith('[');
    return isInClass ? piece.replace(']', '\\]') : (outside[piece] ?? piece);
  });
  return { source, flags: flags.includes('i') ? 'iu' : 'u' };
}

export class Pattern extends GroovyObject {
  readonly typeName = 'Pattern';
  private readonly anywhere: RegExp;
  private readonly whole: RegExp;

  constructor(readonly java: string) {
    super();
    const { source, flags } = translate(java);
    try {
      this.anywhere = new RegExp(source, `${flags}g`);
      this.whole = new RegExp(`^(?:${source})$`, flags);
    } catch {
      throw unreadable();
    }
  }

  matchWhole(text: string): RegExpExecArray | null {
    return this.whole.exec(text);
  }

  find(text: string, from = 0): RegExpExecArray | null {
    this.anywhere.lastIndex = from;
    return this.anywhere.exec(text);
  }

  findAll(text: string): RegExpExecArray[] {
    this.anywhere.lastIndex = 0;
    return [...text.matchAll(this.anywhere)];
  }

  /** A text may refer to groups as `$1`. What a closure returns is taken as it is. */
  replace(text: string, replacement: string | Closure, isGlobal: boolean): string {
    let result = '';
    let position = 0;
    for (const match of isGlobal ? this.findAll(text) : [this.find(text)]) {
      if (!match) break;
      const inserted =
        typeof replacement === 'string' ? expand(replacement, match) : textOf(replacement.run(matchValue(match)));
      result += text.slice(position, match.index) + inserted;
      position = match.index + match[0].length;
    }
    return result + text.slice(position);
  }

  split(text: string, limit = 0): string[] {
    const parts: string[] = [];
    let position = 0;
    for (const match of this.findAll(text)) {
      if (limit > 0 && parts.length === limit - 1) break;
      if (match.index === 0 && match[0] === '') continue;
      parts.push(text.slice(position, match.index));
      position = match.index + match[0].length;
    }
    if (parts.length === 0) return [text];
    parts.push(text.slice(position));
    while (limit === 0 && parts.at(-1) === '') parts.pop();
    return parts;
  }

  override call(name: string, args: Value[]): Value | undefined {
    return callFrom(patternMethods, this, name, args);
  }

  override text(): string {
    return this.java;
  }
}

const patternMethods: Methods<Pattern> = {
  'matcher(text)': (self, text: string) => new Matcher(self, text),
  'pattern()': (self) => self.java,
  'split(text)': (self, text: string) => self.split(text),
};

const compiled = new Map<string, Pattern>();

export function patternOf(value: Value): Pattern {
  if (value instanceof Pattern) return value;
  const java = textOf(value);
  const pattern = compiled.get(java) ?? new Pattern(java);
  if (compiled.size < 1000) compiled.set(java, pattern);
  return pattern;
}

function groupOf(match: RegExpExecArray | null, group: number | string): string | null {
  if (!match) throw thrown('IllegalStateException', 'No match found');
  if (typeof group === 'string' ? !(group in (match.groups ?? {})) : group < 0 || group >= match.length)
    throw thrown('IndexOutOfBoundsException', `No group ${group}`);
  return (typeof group === 'string' ? match.groups?.[group] : match[group]) ?? null;
}

function expand(replacement: string, match: RegExpExecArray): string {
  return replacement.replace(
    /\\(.)|\$\{(\w+)\}|\$(\d+)|[\\$]/gs,
    (_, char?: string, name?: string, digits?: string) => {
      if (char !== undefined) return char;
      if (name !== undefined) return groupOf(match, name) ?? '';
      if (digits === undefined) throw thrown('IllegalArgumentException', 'Illegal group reference');
      let length = digits.length;
      while (length > 1 && Number(digits.slice(0, length)) >= match.length) length--;
      return (groupOf(match, Number(digits.slice(0, length))) ?? '') + digits.slice(length);
    },
  );
}

/** The text, or with groups a list of it and them. */
export function matchValue(match: RegExpExecArray): Value {
  return match.length === 1 ? match[0] : Array.from(match, (group) => group ?? null);
}

export class Matcher extends GroovyObject {
  readonly typeName = 'Matcher';
  last: RegExpExecArray | null = null;
  position = 0;

  constructor(
    readonly pattern: Pattern,
    readonly input: string,
  ) {
    super();
  }

  took(match: RegExpExecArray | null): boolean {
    this.last = match;
    if (match) this.position = match.index + Math.max(match[0].length, 1);
    return match !== null;
  }

  /** As in Groovy 2, each test moves on to the next match. */
  override isTrue(): boolean {
    return this.took(this.pattern.find(this.input, this.position));
  }

  override items(): Value[] {
    return this.pattern.findAll(this.input).map(matchValue);
  }

  override call(name: string, args: Value[]): Value | undefined {
    return callFrom(matcherMethods, this, name, args);
  }
}

const matcherMethods: Methods<Matcher> = {
  'find()': (self) => self.isTrue(),
  'matches()': (self) => self.took(self.pattern.matchWhole(self.input)),
  'group(int?)': (self, group: number = 0) => groupOf(self.last, group),
  'group(text)': (self, group: string) => groupOf(self.last, group),
  'getCount()': (self) => self.items().length,
  'getAt(int)'(self, index: number): Value {
    const match = self.pattern.findAll(self.input).at(index);
    if (!match) throw thrown('IndexOutOfBoundsException', `There is no match ${index}`);
    self.took(match);
    return matchValue(match);
  },
  'replaceAll(text)': (self, text: string) => self.pattern.replace(self.input, text, true),
  'replaceFirst(text)': (self, text: string) => self.pattern.replace(self.input, text, false),
};
