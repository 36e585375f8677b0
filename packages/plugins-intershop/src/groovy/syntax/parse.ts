import { at, pastLimit, type Source } from '../position';
import { tokenize } from './lexer';
import { StatementParser } from './statement-parser';
import type { ClassDeclaration, Method, Program, Statement } from './tree';

const longestScript = 2 ** 20;

/** These change nothing about what a script does. */
const inertAnnotations = /^(Override|SuppressWarnings|Deprecated|CompileStatic|TypeChecked)$/;

class ProgramParser extends StatementParser {
  program(source: Source): Program {
    const imports = new Map<string, string>();
    const classes: ClassDeclaration[] = [];
    const methods: Method[] = [];
    const body: Statement[] = [];
    while (this.hasStatement()) {
      this.annotations();
      const { position } = this;
      const head = this.head();
      const isDeclared = this.position > position;
      if (this.accept('package')) this.qualifiedName();
      else if (this.accept('import')) this.import(imports);
      else if (this.accept('class')) classes.push(this.class());
      else if (isDeclared && this.isName() && this.is('(', 1)) methods.push(this.method(head));
      else {
        this.position = position;
        body.push(this.statement());
      }
      if (!this.is(';', -1)) this.endStatement();
    }
    if (this.peek().kind !== 'end') throw this.unexpected('a statement');
    return { source, imports, classes, methods, body };
  }

  private annotations(): void {
    while (this.accept('@')) {
      const name = this.qualifiedName().replace(/.*\./, '');
      if (!inertAnnotations.test(name)) throw this.refuse(`the annotation @${name}`);
      if (this.accept('(')) this.arguments(')');
    }
  }

  private qualifiedName(): string {
    let name = this.name();
    while (this.accept('.')) name += `.${this.next().text}`;
    return name;
  }

  private import(imports: Map<string, string>): void {
    this.accept('static');
    const name = this.qualifiedName();
    imports.set(this.accept('as') ? this.name() : name.replace(/.*\./, ''), name);
  }

  private method(head: Pick<Method, 'type' | 'isStatic'>): Method {
    const { line } = this.peek();
    const name = this.name();
    this.expect('(');
    const parameters = this.parameters(')');
    if (this.accept('throws')) this.types();
    return { ...head, name, line, parameters, body: this.block() };
  }

  private types(): string[] {
    const types = [this.type()];
    while (this.accept(',')) types.push(this.type());
    return types;
  }

  private class(): ClassDeclaration {
    const { line } = this.peek();
    const name = this.name();
    const parent = this.accept('extends') ? this.type() : undefined;
    const interfaces = this.accept('implements') ? this.types() : [];
    const fields: ClassDeclaration['fields'][number][] = [];
    const methods: Method[] = [];
    this.expect('{');
    while (this.hasStatement()) {
      this.annotations();
      const head = this.head();
      if (this.is('(', 1)) methods.push(this.method(head));
      else for (const field of this.variables(head.type)) fields.push({ ...field, isStatic: head.isStatic });
      this.endStatement();
    }
    this.expect('}');
    return { name, line, parent, interfaces, fields, methods };
  }
}

export function parseGroovy(text: string, source: Source): Program {
  return at({ source, line: 0 }, () => {
    if (text.length > longestScript) throw pastLimit(`The script has more than ${longestScript} characters.`);
    return new ProgramParser(tokenize(text)).program(source);
  });
}
