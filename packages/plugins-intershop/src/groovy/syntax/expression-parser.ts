import { literal, PrimaryParser } from './primary-parser';
import { primitives } from './token-reader';
import type { Access, Expression } from './tree';

const levels = [
  ['||'],
  ['&&'],
  ['|'],
  ['^'],
  ['&'],
  ['=~', '==~'],
  ['==', '!=', '<=>'],
  ['<', '>', '<=', '>=', 'in', 'as', 'instanceof'],
  ['<<', '>>', '>>>', '..', '..<'],
  ['+', '-'],
  ['*', '/', '%'],
  ['**'],
];
const precedence = new Map(levels.flatMap((operators, level) => operators.map((text) => [text, level] as const)));
const assignment = /^([-+*/%&|^]|\*\*|<<|>>>?)?=$/;
const accesses = new Set(['.', '?.', '*.', '.&', '.@']);

function callOf(callee: Expression, args: readonly Expression[]): Expression {
  const { line } = callee;
  if (callee.kind === 'property')
    return { kind: 'call', target: callee.target, name: callee.name, args, access: callee.access, line };
  const isText = callee.kind === 'template' || (callee.kind === 'literal' && typeof callee.value === 'string');
  if (isText || callee.kind === 'name') {
    const name = callee.kind === 'name' ? literal(callee.name, line) : callee;
    return { kind: 'call', target: undefined, name, args, access: '.', line };
  }
  return { kind: 'call', target: callee, name: literal('call', line), args, access: '.', line };
}

/** Operators, paths and calls. */
export abstract class ExpressionParser extends PrimaryParser {
  /** An expression in a place where a call needs no brackets: `a b, c d e` is `a(b, c).d(e)`. */
  protected command(): Expression {
    let result = this.expression(true);
    while (this.startsArgument()) {
      if (result.kind === 'call' || result.kind === 'index') {
        if (!this.isName()) break;
        result = this.path(this.member(result, '.'));
      } else if (['name', 'property', 'template', 'literal'].includes(result.kind))
        result = callOf(result, this.arguments());
      else break;
    }
    return result;
  }

  private startsArgument(): boolean {
    const { kind, text, startsLine } = this.peek();
    if (startsLine) return false;
    if (kind === 'word') return this.isName() || (this.is(':', 1) && text !== 'default');
    return kind === 'string' || kind === 'number' || text === '!' || text === '~';
  }

  protected expression(isCommand = false): Expression {
    return this.nested((): Expression => {
      const left = this.binary(0);
      const { text, line, startsLine } = this.peek();
      if (text !== '?' && text !== '?:' && !text.endsWith('=')) return left;
      if (this.accept('?:')) return { kind: 'choice', test: left, no: this.expression(), line };
      if (this.accept('?')) {
        const yes = this.expression();
        this.expect(':');
        return { kind: 'choice', test: left, yes, no: this.expression(), line };
      }
      if (startsLine || !assignment.test(text)) return left;
      this.checkAssignable(left);
      this.next();
      const value = isCommand ? this.command() : this.expression();
      return { kind: 'assign', operator: text.slice(0, -1), target: left, value, line };
    });
  }

  private checkAssignable({ kind }: Expression): void {
    if (kind !== 'name' && kind !== 'property' && kind !== 'index') throw this.refuse('an assignment to this');
  }

  private binary(lowest: number): Expression {
    let left = this.unary();
    for (;;) {
      const { text: operator, line, startsLine } = this.peek();
      const level = precedence.get(operator) ?? -1;
      if (level < lowest || startsLine || this.is(':', 1)) return left;
      this.next();
      left =
        operator === 'as' || operator === 'instanceof'
          ? { kind: operator, value: left, type: this.type(), line }
          : { kind: 'binary', operator, left, right: this.binary(level + 1), line };
    }
  }

  private isCast(): boolean {
    const end = this.is('(') ? this.typeEnd(1) : 0;
    if (end <= 1 || !this.is(')', end)) return false;
    const { kind, text, startsLine } = this.peek(end + 1);
    if (primitives.has(this.peek(1).text)) return true;
    return !startsLine && (this.isName(end + 1) || kind === 'string' || kind === 'number' || /^[([]$/.test(text));
  }

  private unary(): Expression {
    const { kind, text: operator, line } = this.peek();
    if (kind !== 'symbol') return this.postfix(line);
    const operand = (): Expression => this.nested(() => this.unary());
    if (this.accept('!') || this.accept('~')) return { kind: 'unary', operator, value: operand(), line };
    if (this.accept('-') || this.accept('+'))
      return { kind: 'unary', operator, value: this.nested(() => this.binary(levels.length - 1)), line };
    if (this.accept('++') || this.accept('--')) {
      const target = operand();
      this.checkAssignable(target);
      return { kind: 'step', operator: operator.slice(1), target, isPrefix: true, line };
    }
    if (this.isCast()) {
      this.next();
      const type = this.type();
      this.next();
      return { kind: 'cast', type, value: operand(), line };
    }
    return this.postfix(line);
  }

  private postfix(line: number): Expression {
    const target = this.path(this.primary());
    const { text, startsLine } = this.peek();
    if (startsLine || (text !== '++' && text !== '--')) return target;
    this.checkAssignable(target);
    return { kind: 'step', operator: this.next().text.slice(1), target, isPrefix: false, line };
  }

  private member(target: Expression, written: string): Expression {
    const prefix = written === '.@' || this.accept('@') ? '@' : '';
    const access = (written === '.@' ? '.' : written) as Access;
    const { kind, line } = this.peek();
    if (kind !== 'word' && kind !== 'string' && !this.is('(')) throw this.unexpected('a name');
    const name = kind === 'word' ? literal(this.next().text, line) : this.primary();
    const full: Expression = prefix ? { kind: 'template', parts: [literal(prefix, line), name], line } : name;
    return { kind: 'property', target, name: full, access, line };
  }

  protected path(start: Expression): Expression {
    let result = start;
    for (;;) {
      const { text, line, startsLine } = this.peek();
      if (accesses.has(text)) result = this.member(result, this.next().text);
      else if (text === '(' && !startsLine && this.next()) result = callOf(result, this.arguments(')'));
      else if (text === '[' && !startsLine && this.next()) {
        const items = this.arguments(']');
        const index: Expression = items.length === 1 && items[0] ? items[0] : { kind: 'list', items, line };
        result = { kind: 'index', target: result, index, line };
      } else if (text === '{' && (!startsLine || ['call', 'name', 'property'].includes(result.kind))) {
        const block = this.closure();
        result = result.kind === 'call' ? { ...result, args: [...result.args, block] } : callOf(result, [block]);
      } else return result;
    }
  }
}
