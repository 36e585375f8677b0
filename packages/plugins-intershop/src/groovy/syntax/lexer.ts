import { parseDecimal } from '../numbers';
import { pastLimit, running, unsupported } from '../position';
import type { Value } from '../values';

export interface Token {
  readonly kind: 'word' | 'symbol' | 'number' | 'string' | 'end';
  /** Empty for a string, so that no string is taken for a keyword or an operator. */
  readonly text: string;
  readonly line: number;
  /** Never within round or square brackets, where line breaks mean nothing. */
  readonly startsLine: boolean;
  readonly value?: Value;
  /** A string's texts, and the tokens of what it interpolates. */
  readonly parts?: readonly (string | Token[])[];
}

export const deepestNesting = 200;

const blank = /(?:\\\n|\/\/.*|\/\*[\s\S]*?\*\/)/y;
const word = /[\p{L}_$][\p{L}\d_$]*/uy;
/** Far quicker to compile and to match than Unicode's classes. */
const asciiWord = /[a-zA-Z_$][\w$]*(?![\w$\x80-\uffff])/y;
const path = /[\p{L}_][\p{L}\d_]*(?:\.[\p{L}_][\p{L}\d_]*)*/uy;
const number = /0[xX][\da-fA-F_]+[lL]?|\d[\d_]*(?:\.\d[\d_]*)?\w*/y;
const plainText = /[^'"$/\\\n]+/y;
const quote = /'''|"""|'|"|\$\//y;
const symbol =
  />>>=?|<=>|==~|\.\.[.<]?|\*\*=?|<<=?|>>=?|\?[.:]|\*\.|\.[&@]|->|=~|\+\+|--|&&|\|\||[-+*/%&|^<>=!]=?|[~?:;,.@()[\]{}]/y;
const escapes: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', b: '\b', f: '\f', '\n': '' };

export function syntaxError(line: number, message: string): Error {
  running.line = line;
  return unsupported(message);
}

export function tooDeep(line: number): Error {
  running.line = line;
  return pastLimit(`The script nests more than ${deepestNesting} deep.`);
}

function numberOf(text: string): Value | undefined {
  const plain = text.replaceAll('_', '');
  const [, digits, suffix] = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)([il]?)$/i.exec(plain) ?? [];
  if (digits === undefined) return plain.includes('.') ? parseDecimal(plain) : undefined;
  const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
  if (value >= 2n ** 63n) return undefined;
  return value >= 2n ** 31n || /l/i.test(suffix ?? '') ? value : Number(value);
}

/** A slash divides after a value, and starts a string anywhere else. */
function endsValue(token: Token | undefined): boolean {
  if (token?.kind === 'word') return !/^(return|case|in|assert|else)$/.test(token.text);
  return token !== undefined && (token.kind !== 'symbol' || /^([)\]}]|\+\+|--)$/.test(token.text));
}

class Lexer {
  private offset = 0;
  private line = 1;

  constructor(private readonly text: string) {}

  /** To the end of the text or, within a string, to the brace that closes `${`. */
  tokens(depth: number): Token[] {
    if (depth > deepestNesting) throw tooDeep(this.line);
    const tokens: Token[] = [];
    const open: string[] = [];
    for (;;) {
      const startsLine = this.skipBlanks() && (open[open.length - 1] ?? '{') === '{';
      const { line } = this;
      const isAtEnd = this.offset >= this.text.length;
      if (isAtEnd && depth > 0) throw syntaxError(line, 'A ${ in a string is not closed.');
      if (isAtEnd || (depth > 0 && open.length === 0 && this.skip('}')))
        return [...tokens, { kind: 'end', text: '', line, startsLine }];
      const token = this.token(line, startsLine, tokens[tokens.length - 1], depth);
      if (token.text === '(' || token.text === '[' || token.text === '{') open.push(token.text);
      else if (token.text === ')' || token.text === ']' || token.text === '}') open.pop();
      if (open.length > deepestNesting) throw tooDeep(line);
      tokens.push(token);
    }
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    if (!pattern.test(this.text)) return undefined;
    const start = this.offset;
    this.offset = pattern.lastIndex;
    return this.text.slice(start, this.offset);
  }

  private skip(text: string): boolean {
    const isThere = this.text.startsWith(text, this.offset);
    if (isThere) this.offset += text.length;
    return isThere;
  }

  private skipBlanks(): boolean {
    let hasBreak = false;
    for (;;) {
      const char = this.text[this.offset];
      if (char === '\n') {
        hasBreak = true;
        this.line++;
      }
      if (char === ' ' || char === '\n' || char === '\t' || char === '\f') this.offset++;
      else {
        const skipped = char === '/' || char === '\\' ? this.match(blank) : undefined;
        if (skipped === undefined) return hasBreak;
        this.line += skipped.split('\n').length - 1;
      }
    }
  }

  private token(line: number, startsLine: boolean, previous: Token | undefined, depth: number): Token {
    const first = this.text[this.offset] as string;
    if ('(){}[],;:'.includes(first) && this.skip(first)) return { kind: 'symbol', text: first, line, startsLine };
    if (first === '/' && this.text[this.offset + 1] === '*') throw syntaxError(line, 'A comment is not closed.');
    const isSlashy = first === '/' && (startsLine || !endsValue(previous)) && this.skip('/');
    const opening = isSlashy ? '/' : `'"$`.includes(first) && this.match(quote);
    if (opening) return { kind: 'string', text: '', line, startsLine, parts: this.string(opening, depth) };
    const name = this.match(asciiWord) ?? (first > '\x7f' || /[a-zA-Z_$]/.test(first) ? this.match(word) : undefined);
    if (name) return { kind: 'word', text: name, line, startsLine };
    const digits = this.match(number);
    if (digits) {
      const value = numberOf(digits);
      if (value === undefined) throw syntaxError(line, `Stowline does not read the number ${digits}.`);
      return { kind: 'number', text: digits, line, startsLine, value };
    }
    const text = this.match(symbol);
    if (text) return { kind: 'symbol', text, line, startsLine };
    const code = (this.text.codePointAt(this.offset) ?? 0).toString(16).toUpperCase().padStart(4, '0');
    throw syntaxError(line, `The character U+${code} cannot stand here.`);
  }

  private string(opening: string, depth: number): (string | Token[])[] {
    const { line } = this;
    const closing = opening === '$/' ? '/$' : opening;
    const parts: (string | Token[])[] = [];
    let text = '';
    for (;;) {
      text += this.match(plainText) ?? '';
      if (this.skip(closing)) return [...parts, text];
      const char = this.text[this.offset++];
      if (char === undefined || (char === '\n' && /^['"]$/.test(opening)))
        throw syntaxError(line, 'A string is not closed.');
      if (char === '\n') this.line++;
      const inner = char === '$' && !opening.startsWith("'") ? this.interpolation(opening, depth) : undefined;
      if (Array.isArray(inner)) {
        parts.push(text, inner);
        text = '';
      } else text += inner ?? (char === '\\' ? this.escaped(opening) : char);
    }
  }

  private interpolation(opening: string, depth: number): Token[] | string {
    if (this.skip('{')) return this.tokens(depth + 1);
    const { line } = this;
    const names = this.match(path)?.split(/(\.)/);
    const token = (text: string): Token => {
      return { kind: text === '.' ? 'symbol' : text ? 'word' : 'end', text, line, startsLine: false };
    };
    if (names) return [...names, ''].map(token);
    if (opening === '$/') return this.match(/[$/]/y) ?? '$';
    if (opening === '/') return '$';
    throw syntaxError(line, 'A $ in a string is followed by neither a name nor a brace.');
  }

  private escaped(opening: string): string {
    const unicode = this.match(/u+[\da-fA-F]{4}/y);
    if (unicode) return String.fromCharCode(Number.parseInt(unicode.slice(-4), 16));
    if (opening.endsWith('/')) return opening === '/' && this.skip('/') ? '/' : '\\';
    const octal = this.match(/[0-3][0-7]{0,2}|[4-7][0-7]?/y);
    if (octal) return String.fromCharCode(Number.parseInt(octal, 8));
    const char = this.match(/[ntrbf\n\\'"$]/y);
    if (char === undefined) throw syntaxError(this.line, 'A backslash in a string starts no escape: double it.');
    if (char === '\n') this.line++;
    return escapes[char] ?? char;
  }
}

export function tokenize(text: string): Token[] {
  return new Lexer(text.replace(/^\uFEFF?(#!.*)?/, '').replace(/\r\n?/g, '\n')).tokens(0);
}
