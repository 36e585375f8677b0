import { type AST, ParseError, parseTOML } from 'toml-eslint-parser';
import { asFile, collect, endOfLine, type Span } from '../document/collect';
import { doubleQuoted, isList, isPrintable, malformed, type Request, type Syntax } from '../document/syntax';
import { type Collection, collection, type Item, item, type Node, type Scalar, scalar } from '../document/tree';

const keysOf = (key: AST.TOMLKey): string[] => key.keys.map((part) => ('name' in part ? part.name : part.value));
const startsWith = (keys: readonly string[], prefix: readonly string[]): boolean =>
  prefix.every((key, index) => keys[index] === key);

/** Sections become items of the map that their header continues; `[[name]]` in a row become one list. */
class TomlReader {
  private next = 0;

  constructor(
    private readonly text: string,
    private readonly body: readonly (AST.TOMLKeyValue | AST.TOMLTable)[],
  ) {}

  read(): Collection {
    const pairs = this.body.filter((node) => node.type === 'TOMLKeyValue');
    this.next = pairs.length;
    const spans = [...pairs.map((pair) => this.pair(pair)), ...this.sections([])];
    return collect('map', this.text, [0, this.text.length], spans, { opening: 'file', indent: '', header: [] });
  }

  private upcoming(): AST.TOMLTable | undefined {
    return this.body[this.next] as AST.TOMLTable | undefined;
  }

  private sections(prefix: readonly string[]): Span[] {
    const spans: Span[] = [];
    for (let table = this.upcoming(); table; table = this.upcoming()) {
      const path = keysOf(table.key);
      if (path.length <= prefix.length || !startsWith(path, prefix)) break;
      const keys = path.slice(prefix.length);
      spans.push(table.kind === 'array' ? this.tables(keys, path) : this.table(table, keys));
    }
    return spans;
  }

  private tables(keys: string[], path: string[]): Span {
    const spans: Span[] = [];
    for (let table = this.upcoming(); table?.kind === 'array'; table = this.upcoming()) {
      if (table.key.keys.length !== path.length || !startsWith(keysOf(table.key), path)) break;
      spans.push(this.table(table, [], path));
    }
    const [start, end] = [spans[0]?.start ?? 0, spans.at(-1)?.end ?? 0];
    const layout = { role: 'tables', opening: 'inline', indent: '', header: path } as const;
    const list = collect('list', this.text, [start, end], spans, layout);
    return { start, end, item: { ...item(keys, '', list), isSection: true } };
  }

  private table(table: AST.TOMLTable, keys: string[], header?: string[]): Span {
    this.next++;
    const { text } = this;
    const headEnd = text.indexOf(']', table.key.range[1]) + (table.kind === 'array' ? 2 : 1);
    const from = endOfLine(text, headEnd);
    const spans = [...table.body.map((pair) => this.pair(pair)), ...(header ? this.sections(header) : [])];
    const end = endOfLine(text, spans.at(-1)?.end ?? from);
    const node = collect('map', text, [from, end], spans, { open: text.slice(headEnd, from), header });
    node.indent ??= '';
    const start = table.range[0];
    return { start, end, item: { ...item(keys, text.slice(start, headEnd), node), isSection: true } };
  }

  private pair({ range: [start, end], key, value }: AST.TOMLKeyValue): Span {
    return { start, end, item: item(keysOf(key), this.text.slice(start, value.range[0]), this.value(value)) };
  }

  private value(node: AST.TOMLContentNode): Node {
    const [start, end] = node.range;
    const source = this.text.slice(start, end);
    if (node.type === 'TOMLValue')
      return 'datetime' in node ? scalar(source, source, source) : scalar(source, node.value);
    const spans =
      node.type === 'TOMLArray'
        ? node.elements.map((one) => ({ start: one.range[0], end: one.range[1], item: item([], '', this.value(one)) }))
        : node.body.map((pair) => this.pair(pair));
    const layout = { open: source.charAt(0), close: source.slice(-1), hasCommas: true };
    return collect(node.type === 'TOMLArray' ? 'list' : 'map', this.text, [start + 1, end - 1], spans, layout);
  }
}

function createScalar(value: string | number | boolean, { old, canEncode }: Request): Scalar {
  const like = old?.node.kind === 'scalar' ? old.node : undefined;
  if (typeof value === 'string') {
    const quote = /^('''|"""|')/.exec(like?.source ?? '')?.[0] ?? '"';
    const special = { "'''": /'''|'$/, '"""': /\\|"""|"$/, "'": /['\n]/ }[quote];
    if (!special || special.test(value) || !isPrintable(value, canEncode)) {
      return scalar(doubleQuoted(value, canEncode, '\\U'), value);
    }
    // A line ending right after the opening quotes is not part of the value.
    return scalar(`${quote}${value.includes('\n') ? '\n' : ''}${value}${quote}`, value);
  }
  // A typed reader refuses an integer where it expects a float.
  const wasFloat = typeof like?.value === 'number' && /^(?!0x).*[.en]/i.test(like.source);
  const needsPoint = typeof value === 'number' && (wasFloat || Math.abs(value) >= 2 ** 63) && !/[.e]/.test(`${value}`);
  return scalar(needsPoint ? `${value}.0` : String(value), value);
}

function createItem(request: Request): Item {
  const { keys, value, parent, old, canEncode } = request;
  const spell = (path: readonly string[]): string =>
    path.map((key) => (/^[\w-]+$/.test(key) ? key : doubleQuoted(key, canEncode, '\\U'))).join('.');
  if (value === null) return request.refuse('TOML has no null', 'Leave the key out.');
  const isTable = typeof value === 'object' && !isList(value);
  if (parent.role === 'tables') {
    if (!isTable) request.refuse('an array of tables holds only tables', 'Give an object.');
    const table = collection('map', { indent: '', header: parent.header });
    return { ...item([], `[[${spell(parent.header ?? [])}]]`, table), isSection: true };
  }
  const isDotted = parent.items.some((other) => !other.isSection && other.keys[0] === keys[0]);
  if (isTable && parent.header && !isDotted && (!old || old.isSection)) {
    const head = `[${spell([...parent.header, ...keys])}]`;
    return { ...item(keys, head, collection('map', { indent: '' })), isSection: true };
  }
  const equals = /(?: ?= ?)$/.exec(parent.items.findLast((other) => !other.isSection)?.head ?? '')?.[0] ?? ' = ';
  const head = old && !old.isSection ? old.head : keys.length > 0 ? spell(keys) + equals : '';
  if (typeof value !== 'object') return item(keys, head, createScalar(value, request));
  const [open, close] = isTable ? ['{', '}'] : ['[', ']'];
  return item(keys, head, collection(isTable ? 'map' : 'list', { open, close, hasCommas: true }));
}

export const toml: Syntax = {
  name: 'TOML',
  weight: 16,
  parse(text, { file }): Collection {
    try {
      return asFile(new TomlReader(text, parseTOML(text, { tomlVersion: '1.1' }).body[0].body).read());
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      throw malformed(
        'TOML',
        file,
        text,
        error.index,
        error.message.replace(/^./, (first) => first.toLowerCase()),
      );
    }
  },
  createItem,
};
