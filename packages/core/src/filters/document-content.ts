import type { ContentFilter } from '../api/content-filter';
import type {
  DocumentContentOptions,
  DocumentValue,
  EnvContentOptions,
  IniContentOptions,
  JsonContentOptions,
  StructuredDocument,
  TomlContentOptions,
  YamlContentOptions,
} from '../api/filter-options';
import type { Format } from '../formats/document/syntax';
import { isFilterValue } from '../formats/filter-value';
import { loadSyntax } from '../formats/format-of';
import { decodeText, isBinary } from '../formats/text';
import { checkOptions } from '../support/check-options';
import { forFormat } from './for-format';
import { checkOptional, entriesOf, invalidOption, kindOf, setAll } from './options';

const deepestValue = 100;

/** Names the first part of a value that cannot be written, without showing it. */
function faultIn(value: unknown, depth = 0): string | undefined {
  if (value === null || isFilterValue(value)) return undefined;
  const isObject = Object.prototype.toString.call(value) === '[object Object]';
  const isPlain = isObject && Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype) === null;
  if (!Array.isArray(value) && !isPlain) return kindOf(value).replace('an object', 'an object of a class');
  if (depth > deepestValue) return 'circular';
  for (const member of Array.isArray(value) ? value : Object.values(value as object)) {
    const fault = faultIn(member, depth + 1);
    if (fault) return fault;
  }
  return undefined;
}

function checked(filter: string, path: unknown, value: unknown): [string, DocumentValue] {
  if (typeof path !== 'string') throw invalidOption(filter, `a path is ${kindOf(path)}`, "Give one such as 'a.b[0]'.");
  const fault = faultIn(value);
  if (!fault) return [path, value as DocumentValue];
  throw invalidOption(
    filter,
    `the value for '${path}' ${Array.isArray(value) || kindOf(value) === 'an object' ? 'is or holds what ' : ''}is ${fault}`,
    'Give a string, a number, a boolean, or a list or object of them. If it comes from a variable, check that it is set.',
  );
}

function documentContent<Callback extends string>(
  filter: string,
  format: Format,
  callback: Callback,
  options: DocumentContentOptions & { [Key in Callback]?: (document: StructuredDocument) => unknown },
): ContentFilter {
  const { encoding, set } = options;
  checkOptions<Record<string, unknown>>(filter, options as never, {
    set: 'object',
    encoding: 'string',
    [callback]: 'function',
  });
  checkOptional(filter, 'encoding', encoding, 'string');
  if (set === undefined && options[callback] === undefined) {
    throw invalidOption(filter, 'there is nothing to do', `Give \`set\` or \`${callback}\`.`);
  }
  const changes = new Map<string, DocumentValue>();
  setAll(set === undefined ? [] : entriesOf(filter, 'set', set), (path, value) =>
    changes.set(...checked(filter, path, value)),
  );

  return forFormat(filter, format, async (file) => {
    if (encoding === undefined && isBinary(file.bytes)) {
      file.warn(`${file.path} is binary, so ${filter} left it as it is.`);
      return undefined;
    }
    const { DocumentEditor } = await import('../formats/document/editor');
    const decoded = await decodeText(file.bytes, { file: file.path, encoding });
    const editor = new DocumentEditor(await loadSyntax(format), decoded.text, {
      file: file.path,
      limits: file.limits,
      canEncode: decoded.canEncode,
      warn: file.warn,
    });
    setAll(changes, (path, value) => editor.set(path, value));
    await options[callback]?.({
      read: (path) => editor.read(checked(filter, path, null)[0]),
      set: (path, value) => editor.set(...checked(filter, path, value)),
      setNull: (path) => editor.setNull(checked(filter, path, null)[0]),
      append: (path, value) => editor.append(...checked(filter, path, value)),
    });
    const text = editor.write();
    return text === decoded.text ? undefined : decoded.encode(text);
  });
}

export const yamlContent = (options: YamlContentOptions): ContentFilter =>
  documentContent('yamlContent', 'YAML', 'withYaml', options);
export const jsonContent = (options: JsonContentOptions): ContentFilter =>
  documentContent('jsonContent', 'JSON', 'withJson', options);
export const tomlContent = (options: TomlContentOptions): ContentFilter =>
  documentContent('tomlContent', 'TOML', 'withToml', options);
export const iniContent = (options: IniContentOptions): ContentFilter =>
  documentContent('iniContent', 'INI', 'withIni', options);
export const envContent = (options: EnvContentOptions): ContentFilter =>
  documentContent('envContent', '.env', 'withEnv', options);
