import { checkSize, textOf } from '../basics';
import { thrown } from '../exceptions';
import type { Methods } from '../methods';
import { parseDecimal, parseWhole } from '../numbers';
import { unsupported } from '../position';
import type { Closure, Value } from '../values';
import { slice } from './ranges';
import { matchValue, type Pattern, patternOf } from './regex';

export function linesOf(text: string): string[] {
  const lines = text.split(/\r\n|[\r\n]/);
  return lines.at(-1) === '' ? lines.slice(0, -1) : lines;
}

export function eachLine(text: string, action: Closure, first: number): Value {
  let result: Value = null;
  for (const [index, line] of linesOf(text).entries())
    result = action.parameterCount === 2 ? action.run(line, index + first) : action.run(line);
  return result;
}

/** Java trims control characters too, and no space beyond ASCII. */
function trim(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text.charCodeAt(start) <= 32) start++;
  while (end > start && text.charCodeAt(end - 1) <= 32) end--;
  return text.slice(start, end);
}

export function substring(text: string, start: number, end = text.length): string {
  if (start >= 0 && start <= end && end <= text.length) return text.slice(start, end);
  throw thrown('StringIndexOutOfBoundsException', `begin ${start}, end ${end}, length ${text.length}`);
}

export function numberFrom<Parsed>(parsed: Parsed | undefined): Parsed {
  if (parsed === undefined) throw thrown('NumberFormatException', 'The text is not a number.');
  return parsed;
}

function padding(text: string, width: number, fill: string): string {
  checkSize(width);
  return ''.padEnd(width - text.length, fill);
}

function stripIndent(text: string): string {
  const lines = text.split(/\r\n|[\r\n]/);
  const indent = Math.min(...lines.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  return lines.map((line) => (line.trim() ? line.slice(indent) : '')).join('\n');
}

/** `%s`, `%d`, `%x` and `%o`, with a width. */
export function format(template: string, ...args: Value[]): string {
  const values = args.length === 1 && Array.isArray(args[0]) ? [...args[0]] : args;
  return template.replace(/%([-0]?)(\d{0,4})(.?)/g, (whole, flag: string, width: string, letter: string) => {
    if (whole === '%%' || whole === '%n') return whole === '%%' ? '%' : '\n';
    const value = values.shift();
    const radix = { d: 10, x: 16, o: 8 }[letter];
    const isWhole = (typeof value === 'number' || typeof value === 'bigint') && (value >= 0 || (radix === 10 && !flag));
    if (value === undefined || (letter !== 's' && !(radix && isWhole)))
      throw unsupported(`Stowline cannot format this value with ${whole}.`);
    const text = radix ? (value as number).toString(radix) : textOf(value);
    return flag === '-' ? text.padEnd(Number(width)) : text.padStart(Number(width), flag || ' ');
  });
}

function compareTo(a: string, b: string): number {
  for (let index = 0; index < Math.min(a.length, b.length); index++)
    if (a[index] !== b[index]) return a.charCodeAt(index) - b.charCodeAt(index);
  return a.length - b.length;
}

export const stringMethods: Methods<string> = {
  'size|length()': (self) => self.length,
  'isEmpty()': (self) => self === '',
  'isAllWhitespace()': (self) => self.trim() === '',
  'plus|concat(any)': (self, other: Value) => self + textOf(other),
  'minus(Pattern)': (self, pattern: Pattern) => pattern.replace(self, '', false),
  'minus(any)': (self, other: Value) => self.replace(textOf(other), ''),
  'multiply(int)'(self, count: number): string {
    if (count < 0) throw thrown('IllegalArgumentException', 'A text cannot be repeated a negative number of times');
    return self.repeat(count);
  },
  'getAt(int)'(self, index: number): string {
    const start = index < 0 ? index + self.length : index;
    return substring(self, start, start + 1);
  },
  'getAt(list)': (self, indexes: Value[]) => slice(self.split(''), indexes).join(''),
  'substring(int, int?)': substring,
  'take(int)': (self, count: number) => self.slice(0, Math.max(count, 0)),
  'drop(int)': (self, count: number) => self.slice(Math.max(count, 0)),
  'contains(text)': (self, part: string) => self.includes(part),
  'startsWith(text)': (self, part: string) => self.startsWith(part),
  'endsWith(text)': (self, part: string) => self.endsWith(part),
  'indexOf(text, int?)': (self, part: string, from?: number) => self.indexOf(part, from),
  'lastIndexOf(text)': (self, part: string) => self.lastIndexOf(part),
  'count(text)': (self, part: string) => self.split('').filter((_, index) => self.startsWith(part, index)).length,
  'equalsIgnoreCase(text)': (self, other: string) => self.toLowerCase() === other.toLowerCase(),
  'compareTo(text)': compareTo,
  'toUpperCase()': (self) => self.toUpperCase(),
  'toLowerCase()': (self) => self.toLowerCase(),
  'capitalize()': (self) => self.replace(/^[^ß]/, (char) => char.toUpperCase()),
  'uncapitalize()': (self) => self.replace(/^./, (char) => char.toLowerCase()),
  'trim()': trim,
  'reverse()': (self) => [...self].reverse().join(''),
  'padLeft(int, text?)': (self, width: number, fill: string = ' ') => padding(self, width, fill) + self,
  'padRight(int, text?)': (self, width: number, fill: string = ' ') => self + padding(self, width, fill),
  'stripIndent()': stripIndent,
  'stripMargin(text?)': (self, margin: string = '|') =>
    self
      .split(/\r\n|[\r\n]/)
      .map((line) => (line.trimStart().startsWith(margin.charAt(0)) ? line.trimStart().slice(1) : line))
      .join('\n'),
  'normalize()': (self) => self.replace(/\r\n?/g, '\n'),
  'readLines()': linesOf,
  'eachLine(closure)': (self, action: Closure) => eachLine(self, action, 0),
  'toList()': (self) => self.split(''),
  'split|tokenize()': (self) => self.split(/[ \t\n\r\f]+/).filter(Boolean),
  'split(text, int?)': (self, regex: string, limit?: number) => patternOf(regex).split(self, limit),
  'tokenize(text)': (self, separators: string) =>
    [...separators].reduce((parts, char) => parts.flatMap((part) => part.split(char)), [self]).filter(Boolean),
  'replace(text, text)': (self, old: string, text: string) => self.replaceAll(old, () => text),
  'replaceAll(regex, text)': (self, regex: Value, text: string) => patternOf(regex).replace(self, text, true),
  'replaceAll(regex, closure)': (self, regex: Value, edit: Closure) => patternOf(regex).replace(self, edit, true),
  'replaceFirst(regex, text)': (self, regex: Value, text: string) => patternOf(regex).replace(self, text, false),
  'replaceFirst(regex, closure)': (self, regex: Value, edit: Closure) => patternOf(regex).replace(self, edit, false),
  'matches(regex)': (self, regex: Value) => patternOf(regex).matchWhole(self) !== null,
  'find(regex, closure?)'(self, regex: Value, edit?: Closure): Value {
    const match = patternOf(regex).find(self);
    const edited = match && (edit ? edit.run(matchValue(match)) : match[0]);
    return edited === null ? null : textOf(edited);
  },
  'findAll(regex, closure?)': (self, regex: Value, edit?: Closure) =>
    patternOf(regex)
      .findAll(self)
      .map((match) => (edit ? edit.run(matchValue(match)) : match[0])),
  'eachMatch(regex, closure)'(self, regex: Value, action: Closure): string {
    for (const match of patternOf(regex).findAll(self)) action.run(matchValue(match));
    return self;
  },
  'bitwiseNegate()': patternOf,
  'toInteger()': (self) => Number(numberFrom(parseWhole(trim(self), 32))),
  'toLong()': (self) => numberFrom(parseWhole(trim(self), 64)),
  'toBigDecimal()': (self) => numberFrom(parseDecimal(trim(self))),
  'isInteger()': (self) => parseWhole(trim(self), 32) !== undefined,
  'isLong()': (self) => parseWhole(trim(self), 64) !== undefined,
  'isNumber()': (self) => /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(trim(self)),
  'toBoolean()': (self) => /^(true|y|1)$/i.test(trim(self)),
};
