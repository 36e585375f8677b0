import { ExpressionParser } from './expression-parser';
import { literal } from './primary-parser';
import { modifiers } from './token-reader';
import type { Block, Case, Catch, Expression, Parameter, Statement } from './tree';

export class StatementParser extends ExpressionParser {
  protected statements(): Block {
    const block: Statement[] = [];
    while (this.hasStatement()) {
      block.push(this.statement());
      this.endStatement();
    }
    return block;
  }

  protected hasStatement(): boolean {
    while (this.accept(';'));
    return this.peek().kind !== 'end' && !this.is('}') && !this.is('case') && !this.is('default');
  }

  private isAtEnd(): boolean {
    return this.peek().startsLine || this.peek().kind === 'end' || this.is(';') || this.is('}');
  }

  protected endStatement(): void {
    if (!this.isAtEnd() && !this.is('}', -1)) throw this.unexpected('the end of the statement');
  }

  protected block(): Block {
    this.expect('{');
    const block = this.statements();
    this.expect('}');
    return block;
  }

  private body(): Block {
    return this.is('{') ? this.block() : this.is(';') ? [] : [this.statement()];
  }

  private condition(): Expression {
    this.expect('(');
    const test = this.expression();
    this.expect(')');
    return test;
  }

  protected statement(): Statement {
    return this.nested((): Statement => {
      const { text, line } = this.peek();
      if (this.isName()) return this.plainStatement();
      if (this.accept('if')) return this.choice(line);
      if (this.accept('for')) return this.loop(line);
      if (this.accept('while'))
        return { kind: 'loop', start: [], test: this.condition(), steps: [], body: this.body(), line };
      if (this.accept('switch')) return this.switch(line);
      if (this.accept('try')) return this.attempt(line);
      if (this.accept('throw')) return { kind: 'throw', value: this.expression(), line };
      if (this.accept('return'))
        return { kind: 'return', value: this.isAtEnd() || this.is('else') ? undefined : this.expression(), line };
      if (text === 'break' || text === 'continue') {
        this.next();
        return { kind: text, line };
      }
      if (this.accept('assert')) {
        const test = this.expression();
        const message = this.accept(':') || this.accept(',') ? this.expression() : undefined;
        return { kind: 'assert', test, message, line };
      }
      if (this.is('{')) return { kind: 'expression', value: this.expression(), line };
      if (/^(do|enum|interface|trait|synchronized|class)$/.test(text)) throw this.refuse(`'${text}' here`);
      return this.plainStatement();
    });
  }

  /** One that starts with no keyword. */
  private plainStatement(): Statement {
    const { text, line } = this.peek();
    if (this.isName() && this.is(':', 1)) throw this.refuse('labels');
    if (this.isDeclaration()) return this.declaration(line);
    const isTask = text === 'task' && this.isName(1) && !this.peek(1).startsLine;
    return { kind: 'expression', value: isTask ? this.task(line) : this.command(), line };
  }

  /** Gradle reads `task name(options) { … }` as `task(options, 'name') { … }`. */
  private task(line: number): Expression {
    this.next();
    const name = literal(this.name(), line);
    const args = [...(this.accept('(') ? this.arguments(')') : []), name];
    const left = this.path({ kind: 'call', target: undefined, name: literal('task', line), args, access: '.', line });
    return this.accept('<<') ? { kind: 'binary', operator: '<<', left, right: this.expression(), line } : left;
  }

  protected isDeclaration(): boolean {
    return modifiers.has(this.peek().text) || this.isTypedName();
  }

  /** Reads what stands before a declared name. */
  protected head(): { type: string | undefined; isStatic: boolean } {
    let isStatic = false;
    while (modifiers.has(this.peek().text)) isStatic = this.next().text === 'static' || isStatic;
    return { isStatic, type: this.isTypedName() ? this.type() : undefined };
  }

  protected variables(type: string | undefined): Parameter[] {
    const variables: Parameter[] = [];
    do variables.push({ type, name: this.name(), initial: this.accept('=') ? this.command() : undefined });
    while (this.accept(','));
    return variables;
  }

  private declaration(line: number): Statement {
    const { type } = this.head();
    if (!this.accept('(')) return { kind: 'declare', variables: this.variables(type), line };
    const variables = this.parameters(')');
    this.expect('=');
    return { kind: 'unpack', variables, value: this.expression(), line };
  }

  private choice(line: number): Statement {
    const test = this.condition();
    const yes = this.body();
    if (this.is(';') && this.is('else', 1)) this.next();
    return { kind: 'if', test, yes, no: this.accept('else') ? this.body() : [], line };
  }

  private loop(line: number): Statement {
    this.expect('(');
    const { position } = this;
    const { type } = this.head();
    if (this.is('in', 1) || this.is(':', 1)) {
      const variable = { type, name: this.name() };
      this.next();
      const items = this.expression();
      this.expect(')');
      return { kind: 'each', variable, items, body: this.body(), line };
    }
    this.position = position;
    const start = this.is(';') ? [] : [this.statement()];
    this.expect(';');
    const test = this.is(';') ? undefined : this.expression();
    this.expect(';');
    return { kind: 'loop', start, test, steps: this.arguments(')'), body: this.body(), line };
  }

  private switch(line: number): Statement {
    const value = this.condition();
    const cases: Case[] = [];
    this.expect('{');
    while (!this.accept('}')) {
      const isDefault = this.accept('default');
      if (!isDefault) this.expect('case');
      const label = isDefault ? undefined : this.expression();
      this.expect(':');
      cases.push({ label, body: this.statements() });
    }
    return { kind: 'switch', value, cases, line };
  }

  private attempt(line: number): Statement {
    const body = this.block();
    const catches: Catch[] = [];
    while (this.accept('catch')) {
      this.expect('(');
      while (this.accept('final') || this.accept('def'));
      const types = this.is(')', 1) ? ['Exception'] : [this.type()];
      while (this.accept('|')) types.push(this.type());
      const name = this.name();
      this.expect(')');
      catches.push({ types, name, body: this.block() });
    }
    return { kind: 'try', body, catches, last: this.accept('finally') ? this.block() : [], line };
  }
}
