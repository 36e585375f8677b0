import { textOf } from '../basics';
import { callFrom, type Methods } from '../methods';
import { GroovyObject, type Value } from '../values';
import { stringMethods, substring } from './string-methods';

export class StringBuilder extends GroovyObject {
  readonly typeName = 'StringBuilder';

  constructor(public content: string) {
    super();
  }

  splice(start: number, end: number, text: string): this {
    substring(this.content, start, Math.min(end, this.content.length));
    this.content = this.content.slice(0, start) + text + this.content.slice(end);
    return this;
  }

  override call(name: string, args: Value[]): Value | undefined {
    const own = callFrom(builderMethods, this, name, args);
    return own === undefined && name !== 'reverse' ? callFrom(stringMethods, this.content, name, args) : own;
  }

  override set(name: string, value: Value): boolean {
    return name === 'length' && this.call('setLength', [value]) !== undefined;
  }

  override isTrue(): boolean {
    return this.content !== '';
  }

  override text(): string {
    return this.content;
  }

  override supertypes(): string[] {
    return ['CharSequence', 'StringBuffer'];
  }
}

const builderMethods: Methods<StringBuilder> = {
  'append|leftShift(any)'(self, value: Value): Value {
    self.content += textOf(value);
    return self;
  },
  'insert(int, any)': (self, index: number, value: Value) => self.splice(index, index, textOf(value)),
  'replace(int, int, text)': (self, start: number, end: number, text: string) => self.splice(start, end, text),
  'delete(int, int)': (self, start: number, end: number) => self.splice(start, end, ''),
  'deleteCharAt(int)': (self, index: number) => self.splice(index, index + 1, ''),
  'setLength(int)': (self, length: number) => void self.splice(length, self.content.length, ''),
};
