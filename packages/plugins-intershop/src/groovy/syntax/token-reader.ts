import { deepestNesting, syntaxError, type Token, tooDeep } from './lexer';

export const primitives = new Set(['void', 'boolean', 'byte', 'char', 'short', 'int', 'long', 'float', 'double']);
export const modifiers = new Set(['def', 'final', 'static', 'public', 'protected', 'private', 'abstract']);
const keywords = new Set(
  `as assert break case catch class continue default do else enum extends finally for goto if implements import in
  instanceof interface native package return switch synchronized throw throws trait try while`.split(/\s+/),
);
const reserved = new Set([...keywords, ...modifiers]);

/** The parser's place among the tokens, and the reading of types, which every layer of it needs. */
export class TokenReader {
  protected position = 0;
  private depth = 0;

  constructor(protected tokens: readonly Token[]) {}

  protected peek(ahead = 0): Token {
    return this.tokens[this.position + ahead] ?? (this.tokens.at(-1) as Token);
  }

  protected next(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  protected is(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  protected isOnLine(text: string): boolean {
    return this.is(text) && !this.peek().startsLine;
  }

  protected accept(text: string): boolean {
    const isThere = this.tokens[this.position]?.text === text;
    if (isThere) this.position++;
    return isThere;
  }

  protected expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`'${text}'`);
  }

  /** Never repeats a string, which may be a password. */
  protected unexpected(wanted: string): Error {
    const { kind, text, line } = this.peek();
    const found = kind === 'end' ? 'the end' : kind === 'string' ? 'a string' : `'${text}'`;
    return syntaxError(line, `This is not Groovy that Stowline reads: it expects ${wanted} and finds ${found}.`);
  }

  protected refuse(construct: string): Error {
    return syntaxError(this.peek().line, `Stowline does not run ${construct}.`);
  }

  protected isName(ahead = 0): boolean {
    const { kind, text } = this.peek(ahead);
    return kind === 'word' && !reserved.has(text);
  }

  protected name(): string {
    if (!this.isName()) throw this.unexpected('a name');
    return this.next().text;
  }

  protected nested<Result>(parse: () => Result): Result {
    if (++this.depth > deepestNesting) throw tooDeep(this.peek().line);
    const result = parse();
    this.depth--;
    return result;
  }

  /** How far ahead the type ends that starts at `start`; `start` itself if there is none. */
  protected typeEnd(start = 0): number {
    if (!this.isName(start)) return start;
    let end = start + 1;
    while (this.is('.', end) && this.peek(end + 1).kind === 'word' && end < 64) end += 2;
    const last = this.peek(end - 1).text;
    const isLowerCase = last >= 'a' && last < '{';
    if (isLowerCase ? !primitives.has(last) : !/^\p{Lu}/u.test(last)) return start;
    if (this.is('<', end)) {
      let open = 0;
      do {
        const { kind, text } = this.peek(end++);
        if (text === '<') open++;
        else if (/^>+$/.test(text)) open -= text.length;
        else if ((kind !== 'word' && !/^[.,?[\]]$/.test(text)) || end > 256) return start;
      } while (open > 0);
    }
    while (this.is('[', end) && this.is(']', end + 1)) end += 2;
    return end;
  }

  /** Without its type arguments. */
  protected type(): string {
    const end = this.typeEnd();
    if (end === 0) throw this.unexpected('a type');
    const written = Array.from({ length: end }, () => this.next().text).join('');
    return written.replace(/<.*>/, '');
  }

  /** A type and then a name, as opposed to a call without brackets. */
  protected isTypedName(): boolean {
    const end = this.typeEnd();
    return end > 0 && (this.is('...', end) || (this.isName(end) && !this.peek(end).startsLine));
  }
}
