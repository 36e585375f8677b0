// The package's main file is a UMD module, whose own imports no bundler can follow.
import { type Node as JsonNode, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser/lib/esm/main.js';
import { collect, type Span } from '../document/collect';
import { doubleQuoted, isList, malformed, membersOf, type Request, type Syntax } from '../document/syntax';
import { type Collection, collection, type Item, item, type Node, scalar } from '../document/tree';

function convert(node: JsonNode, text: string): Node {
  const end = node.offset + node.length;
  if (node.type !== 'object' && node.type !== 'array') return scalar(text.slice(node.offset, end), node.value);
  const spans = (node.children ?? []).map((child) => spanOf(child, text));
  const layout = { open: text.charAt(node.offset), close: text.charAt(end - 1), hasCommas: true };
  return collect(node.type === 'object' ? 'map' : 'list', text, [node.offset + 1, end - 1], spans, layout);
}

function spanOf(child: JsonNode, text: string): Span {
  const [key, value = child] = child.type === 'property' ? (child.children ?? []) : [];
  const found = item(key ? [key.value] : [], text.slice(child.offset, value.offset), convert(value, text));
  return { start: child.offset, end: value.offset + value.length, item: found };
}

function createNode({ value, parent, old, step, canEncode }: Request): Node {
  if (typeof value === 'string') return scalar(doubleQuoted(value, canEncode), value);
  if (typeof value !== 'object' || value === null) return scalar(JSON.stringify(value), value);
  const node = collection(isList(value) ? 'list' : 'map', { hasCommas: true });
  [node.open, node.close] = isList(value) ? ['[', ']'] : ['{', '}'];
  if (parent.indent === undefined || membersOf(value).length === 0 || old?.head.includes('\n')) return node;
  return { ...node, indent: parent.indent + step, tail: `\n${parent.indent}` };
}

export const json: Syntax = {
  name: 'JSON',
  weight: 4,
  parse(text, { file }): Collection {
    const errors: ParseError[] = [];
    const top = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
    const [error] = errors;
    if (error) {
      const cause = printParseErrorCode(error.error).replace(/\B[A-Z]/g, ' $&');
      throw malformed('JSON', file, text, error.offset, cause.toLowerCase());
    }
    if (!top) {
      const empty = collection('list', { role: 'documents', indent: '' });
      return { ...empty, items: [{ ...item([], '', scalar('', null)), lead: text.replace(/(?<=\S)$/, '\n') }] };
    }
    return collect('list', text, [0, text.length], [spanOf(top, text)], { role: 'documents', indent: '' });
  },
  createItem(request): Item {
    const { keys, parent, old, root, canEncode } = request;
    const top = root.items[0]?.node;
    const model = parent.items.at(-1) ?? (top?.kind === 'map' ? top.items[0] : undefined);
    const colon = /"(\s*: ?)$/.exec(model?.head ?? '')?.[1] ?? ': ';
    const head = old?.head ?? keys.map((key) => doubleQuoted(key, canEncode) + colon).join('');
    return item(keys, head, createNode(request));
  },
};
