import { isAlias, isMap, isPair, isScalar, isSeq, type Pair, type ParsedNode, parseAllDocuments } from 'yaml';
import { collect, endOfLine, type Span } from '../document/collect';
import { malformed } from '../document/syntax';
import { type Collection, type Item, item, type Node, type Plain, scalar } from '../document/tree';
import { isAmbiguous } from './yaml-scalars';

type Value = ParsedNode | null;
type Member = ParsedNode | Pair<Value, Value>;

const blank = /(?:[\s,]+|#.*)*/y;
const colon = /(?:\s+|#.*)*:/y;
const properties = /(?:[ \t]*[&!][^\s,[\]{}]*)*/y;
const betweenDocuments = /(?:\s+|#.*|^%.*|^\.\.\.(?!\S))*/my;

/** Takes the ranges of values from the `yaml` package, and finds the ranges of their items in the text. */
export class YamlReader {
  private readonly anchors = new Map<string, Item>();

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {}

  read(): Collection {
    const { text } = this;
    const options = { uniqueKeys: false, prettyErrors: false, resolveKnownTags: false, merge: false } as const;
    const documents = parseAllDocuments(text, { ...options, schema: 'core', logLevel: 'silent' });
    const spans: Span[] = [];
    for (const { errors, contents } of documents) {
      const [error] = errors;
      if (error) throw this.fail(error.pos[0], error.code.toLowerCase().replaceAll('_', ' '));
      this.anchors.clear();
      const start = this.skip(betweenDocuments, spans.at(-1)?.end ?? 0);
      spans.push(this.span([], start, this.skip(/---(?!\S)/y, start), contents));
    }
    if (spans.length === 0) spans.push(this.span([], text.length, text.length, null));
    return collect('list', text, [0, text.length], spans, { role: 'documents', opening: 'file', indent: '' });
  }

  private fail(offset: number, cause: string): Error {
    return malformed('YAML', this.file, this.text, offset, cause);
  }

  private skip(pattern: RegExp, from: number): number {
    pattern.lastIndex = from;
    return pattern.test(this.text) ? pattern.lastIndex : from;
  }

  /** `indicated` is the offset after the colon, the dash or the three dashes. */
  private span(keys: string[], start: number, indicated: number, value: Value): Span {
    const [headEnd, end, node] = this.value(value, indicated);
    const tag = value && !isAlias(value) ? [value.anchor && `&${value.anchor}`, value.tag].filter(Boolean) : [];
    if (tag.length > 0) node.tag = tag.join(' ');
    const found = item(keys, this.text.slice(start, headEnd), node);
    if (value?.anchor) this.anchors.set(value.anchor, found);
    return { start, end, item: found };
  }

  private value(value: Value, indicated: number): [start: number, end: number, node: Node] {
    const { text } = this;
    const afterProperties = this.skip(properties, indicated);
    if (!value || value.range[0] === value.range[1]) return [afterProperties, afterProperties, scalar('', null)];
    const [start, end] = value.range;
    if (isAlias(value)) {
      const alias = this.anchors.get(value.source);
      if (!alias) throw this.fail(start, 'an alias has no anchor before it');
      return [start, end, { ...scalar(`*${value.source}`, null, `*${value.source}`), alias }];
    }
    const source = text.slice(start, end);
    if (isScalar(value)) {
      // The blank lines after a block scalar belong to it only if it says so.
      const own = source.replace(/^[|>]\d?\+/.test(source) ? /\n$/ : /\n(?: *\n)*$/, '');
      const read = value.value as Plain;
      const isUnclear = value.type === 'PLAIN' && read !== null && isAmbiguous(own);
      return [start, start + own.length, isUnclear ? scalar(own, read, own) : scalar(own, read)];
    }
    const kind = isMap(value) ? 'map' : 'list';
    if (value.flow) {
      // `[a: 1]` holds a map without braces, which is left as it is.
      if (!/^[[{]/.test(source) || (kind === 'map' && source[0] !== '{')) return [start, end, scalar(source, source)];
      const layout = { open: source.charAt(0), close: source.slice(-1), hasCommas: true };
      return [start, end, collect(kind, text, [start + 1, end - 1], this.members(value, start + 1), layout)];
    }
    const isInline = start < endOfLine(text, afterProperties) && !/^[ \t]*#/.test(text.slice(afterProperties, start));
    const from = isInline ? this.skip(/[ \t]*/y, indicated) : endOfLine(text, afterProperties);
    const spans = this.members(value, from);
    const to = endOfLine(text, spans.at(-1)?.end ?? from);
    const empty = kind === 'map' ? '{}' : '[]';
    if (!isInline) {
      const layout = { open: text.slice(afterProperties, from), whenEmpty: ` ${empty}` };
      return [afterProperties, to, collect(kind, text, [from, to], spans, layout)];
    }
    const indent = ' '.repeat(from === 0 ? 0 : from - text.lastIndexOf('\n', from - 1) - 1);
    return [from, to, collect(kind, text, [from, to], spans, { opening: 'inline', indent, whenEmpty: empty })];
  }

  private members(parent: ParsedNode, from: number): Span[] {
    const members: readonly Member[] = isMap(parent) || isSeq(parent) ? (parent.items as Member[]) : [];
    const isBlockList = isSeq(parent) && !parent.flow;
    let at = from;
    return members.map((member) => {
      const start = this.skip(blank, at);
      let span: Span;
      if (isPair(member)) {
        const { key, value } = member;
        const [keyStart = start, keyEnd = start] = key?.range ?? [];
        const name = isScalar(key) && key.type !== 'PLAIN' ? String(key.value) : this.text.slice(keyStart, keyEnd);
        if (key?.anchor) this.anchors.set(key.anchor, item([], '', scalar(name, name)));
        span = this.span([name], start, this.skip(colon, keyEnd), value);
      } else span = this.span([], start, isBlockList ? start + 1 : start, member);
      at = span.end;
      return span;
    });
  }
}
