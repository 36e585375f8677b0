import {
  at,
  type Closure,
  type Disk,
  type GroovyClass,
  type GroovyMap,
  here,
  hostObject,
  type Methods,
  parseGroovy,
  runGroovy,
  textOf,
  unsupported,
  type Value,
} from '../../groovy';
import { textRecord } from '../values';

/** Gets a file's text and its destination. */
export type TextEdit = (text: string, path: string) => string;

/** Gradle's `ContentFilterable`. */
export interface Filterable {
  readonly disk: Disk;
  addEdit(edit: TextEdit): Value;
}

/** Each line keeps its ending, and `null` removes it. */
export function lineEdit(action: Closure): TextEdit {
  return (text) =>
    text.replace(/(?!$)([^\r\n]*)(\r\n|[\r\n]|$)/g, (_, line: string, ending: string) => {
      const result = action.run(line);
      return result === null ? '' : textOf(result) + ending;
    });
}

function optionsOf(given: GroovyMap, type: GroovyClass, known: readonly string[]): GroovyMap {
  const unknown = [...given.keys()].map(textOf).find((key) => !known.includes(key));
  if (unknown) throw unsupported(`Stowline knows no option '${unknown}' of ${type.simpleName}.`);
  return given;
}

function replaceTokens(options: GroovyMap): TextEdit {
  const [begin, end] = ['beginToken', 'endToken'].map((key) => textOf(options.get(key) ?? '@'));
  const tokens = Object.entries(textRecord(options.get('tokens') ?? new Map(), 'tokens'));
  const values = new Map(tokens.map(([name, value]) => [`${begin}${name}${end}`, value]));
  const any = new RegExp([...values.keys()].map((token) => token.replace(/\W/g, '\\$&')).join('|') || '(?!)', 'g');
  return (text) => text.replace(any, (token) => values.get(token) ?? token);
}

const endings: Readonly<Record<string, string>> = {
  lf: '\n',
  unix: '\n',
  crlf: '\r\n',
  dos: '\r\n',
  cr: '\r',
  mac: '\r',
};

function fixLineEndings(options: GroovyMap): TextEdit {
  const ending = endings[textOf(options.get('eol') ?? (process.platform === 'win32' ? 'crlf' : 'lf'))];
  if (!ending) throw unsupported(`Stowline knows no line ending '${textOf(options.get('eol') ?? null)}'.`);
  const endsLast = options.get('fixlast') !== false;
  return (text) => (endsLast && /[^\r\n]$/.test(text) ? `${text}\n` : text).replace(/\r\n|[\r\n]/g, ending);
}

function antFilter(options: GroovyMap, type: GroovyClass): TextEdit {
  if (type.simpleName === 'ReplaceTokens')
    return replaceTokens(optionsOf(options, type, ['tokens', 'beginToken', 'endToken']));
  if (type.simpleName === 'FixCrLfFilter') return fixLineEndings(optionsOf(options, type, ['eol', 'fixlast']));
  throw unsupported(`Stowline has no filter ${type.simpleName}.`, 'Write filter { line -> … }.');
}

/** As Groovy's `SimpleTemplateEngine` does, it makes a script of the text, whose backslashes so become escapes. */
function templateScript(text: string): string {
  const body = text
    .replace(/\r\n?/g, '\n')
    .replace(/<%(=?)(.*?)%>|\$\{[^}]*\}|"/gs, (piece, prints?: string, code?: string) => {
      if (code === undefined) return piece === '"' ? '\\"' : piece;
      return prints ? `\${${code}}` : `""");${code};\nout.print("""`;
    });
  return `out.print("""${body}""")`;
}

function expand(values: GroovyMap, disk: Disk): TextEdit {
  const position = here();
  const wayOut = `The file is a template for the expand at ${position.source?.file}:${position.line}. Write \\$ for a dollar sign.`;
  return (text, file) => {
    let result = '';
    const print = (value: Value, end = ''): void => {
      result += textOf(value) + end;
    };
    const methods = { 'print|leftShift(any)': print, 'println(any?)': (value: Value = '') => print(value, '\n') };
    const out = hostObject('out', { methods });
    const target = hostObject('the template', {
      get: { out: () => out },
      methods,
      otherProperty: (name) => values.get(name),
    });
    at(position, () => runGroovy(parseGroovy(templateScript(text), { file, wayOut }), { target, disk }));
    return result;
  };
}

export const filterableMethods: Methods<Filterable> = {
  'filter(closure)': (self, action: Closure) => self.addEdit(lineEdit(action)),
  'filter(class)': (self, type: GroovyClass) => self.addEdit(antFilter(new Map(), type)),
  'filter(map, class)': (self, options: GroovyMap, type: GroovyClass) => self.addEdit(antFilter(options, type)),
  'expand(map)': (self, values: GroovyMap) => self.addEdit(expand(values, self.disk)),
};
