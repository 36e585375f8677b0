import type { Value } from '../values';
import type { Token } from './lexer';
import { TokenReader } from './token-reader';
import type { Block, Entry, Expression, Parameter } from './tree';

const constants = new Map<string, Value>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

export function literal(value: Value, line: number): Expression {
  return { kind: 'literal', value, line };
}

/** Literals, closures and argument lists. */
export abstract class PrimaryParser extends TokenReader {
  protected abstract expression(): Expression;
  protected abstract command(): Expression;
  protected abstract statements(): Block;

  protected primary(): Expression {
    const { kind, text, line, value = null } = this.peek();
    if (kind === 'string') return this.string(this.next());
    if (this.isName() && text !== 'new') {
      this.next();
      return constants.has(text) ? literal(constants.get(text) ?? null, line) : { kind: 'name', name: text, line };
    }
    if (this.is('{')) return this.closure();
    if (this.accept('[')) return this.collection(line);
    if (this.accept('new')) return this.creation(line);
    if (this.accept('(')) {
      const inner = this.command();
      this.expect(')');
      return inner;
    }
    if (kind !== 'number') throw this.unexpected('a value');
    this.next();
    return literal(value, line);
  }

  private creation(line: number): Expression {
    const type = this.type();
    if (this.is('[') || type.endsWith(']')) throw this.refuse("arrays made with 'new'");
    this.expect('(');
    const args = this.arguments(')');
    if (this.isOnLine('{')) throw this.refuse('anonymous classes');
    return { kind: 'new', type, args, line };
  }

  private string({ parts = [], line }: Token): Expression {
    if (parts.length === 1) return literal(parts[0] as string, line);
    const inner = parts.map((part) => (typeof part === 'string' ? literal(part, line) : this.interpolated(part)));
    return { kind: 'template', parts: inner, line };
  }

  private interpolated(inner: readonly Token[]): Expression {
    const { tokens, position } = this;
    this.tokens = inner;
    this.position = 0;
    if (this.is('->')) throw this.refuse('strings that are evaluated late, as with ${-> …}');
    const value = this.peek().kind === 'end' ? literal(null, this.peek().line) : this.command();
    if (this.peek().kind !== 'end') throw this.unexpected("'}'");
    this.tokens = tokens;
    this.position = position;
    return value;
  }

  private collection(line: number): Expression {
    if (this.accept(':')) {
      this.expect(']');
      return { kind: 'map', entries: [], line };
    }
    const { items, entries } = this.elements(']');
    if (items.length > 0 && entries.length > 0) throw this.refuse('a list that also has keys');
    return entries.length > 0 ? { kind: 'map', entries, line } : { kind: 'list', items, line };
  }

  /** Up to and with `closing`. Without one, for as long as commas follow. */
  private elements(closing?: string): { items: Expression[]; entries: Entry[] } {
    const items: Expression[] = [];
    const entries: Entry[] = [];
    do {
      if (closing && this.is(closing)) break;
      const { kind, text, line } = this.peek();
      if (this.accept('*')) {
        if (this.accept(':')) entries.push({ key: undefined, value: this.expression() });
        else items.push({ kind: 'spread', value: this.expression(), line });
        continue;
      }
      const isLabel = kind === 'word' && this.is(':', 1);
      if (isLabel) this.next();
      const first = isLabel ? literal(text, line) : this.expression();
      if (this.accept(':')) entries.push({ key: first, value: this.expression() });
      else items.push(first);
    } while (this.accept(','));
    if (closing) this.expect(closing);
    return { items, entries };
  }

  protected arguments(closing?: string): Expression[] {
    const { line } = this.peek();
    const { items, entries } = this.elements(closing);
    return entries.length > 0 ? [{ kind: 'map', entries, line }, ...items] : items;
  }

  protected parameter(): Parameter {
    while (this.accept('final') || this.accept('def'));
    const type = this.isTypedName() ? this.type() : undefined;
    const isRest = this.accept('...');
    const name = this.name();
    return { name, type: isRest ? undefined : type, isRest, initial: this.accept('=') ? this.expression() : undefined };
  }

  protected parameters(closing: string): Parameter[] {
    const parameters: Parameter[] = [];
    if (!this.is(closing))
      do parameters.push(this.parameter());
      while (this.accept(','));
    this.expect(closing);
    return parameters;
  }

  /** Whether an arrow comes before anything that no list of parameters holds. */
  private hasParameters(): boolean {
    let open = 0;
    for (let ahead = 0; ahead < 256; ahead++) {
      const { kind, text, startsLine } = this.peek(ahead);
      if (text === '->') return open === 0;
      if (kind === 'end' || text === '{' || text === '}' || text === ';') break;
      if (ahead > 0 && startsLine && !this.is(',', ahead - 1)) break;
      if (text === '(' || text === '[') open++;
      if (text === ')' || text === ']') open--;
    }
    return false;
  }

  protected closure(): Expression {
    const { line } = this.next();
    const parameters = this.hasParameters() ? this.parameters('->') : undefined;
    const body = this.statements();
    this.expect('}');
    return { kind: 'closure', parameters, body, line };
  }
}
