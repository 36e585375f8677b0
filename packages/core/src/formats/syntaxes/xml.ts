// An element is a map of two: its attributes, and its content, which is a text or a map of its children by name.
import { asFile, collect, type Span } from '../document/collect';
import type { Data } from '../document/data';
import type { Syntax } from '../document/syntax';
import { type Collection, collection, type Item, item, type Node, scalar } from '../document/tree';
import { isElement, NodeType, writeXml, type XmlNode } from '../xml/node';
import { parseXml } from '../xml/parser';
import { attributesKey, contentKey } from './xml-keys';

const [attributesKeys, contentKeys] = [[attributesKey], [contentKey]];

/** Follows the nodes through the text, in order. */
class XmlReader {
  private at = 0;

  constructor(private readonly text: string) {}

  document(document: XmlNode): Collection {
    const spans = document.childNodes.flatMap((node) => [...this.prolog(node.lead), ...this.child(node)]);
    return collect('map', this.text, [0, this.text.length], spans, { role: 'elements' });
  }

  private prolog(lead: string): Span[] {
    const from = this.at;
    this.at += lead.length;
    return [...lead.matchAll(/<(\?xml)\s[^>]*>|<(!DOCTYPE)[\s\S]*>/g)].map((match) => {
      const [source, declaration, doctype = ''] = match;
      const node = scalar(source, source.replace(/\s+/g, ' '));
      const start = from + match.index;
      return { start, end: start + source.length, item: item([declaration ?? doctype], '', node) };
    });
  }

  private child(node: XmlNode): Span[] {
    const start = this.at;
    if (isElement(node)) {
      const element = this.element(node);
      return [{ start, end: this.at, item: element }];
    }
    this.at += node.raw.length;
    if (node.nodeType !== NodeType.instruction) return [];
    return [{ start, end: this.at, item: item([`?${node.nodeName}`], '', scalar(node.raw, node.raw)) }];
  }

  private element(node: XmlNode): Item {
    const attributes = collection('map', { tail: node.raw.replace(/\/?>$/, '') });
    this.at += node.nodeName.length + 1 + node.raw.length;
    attributes.items = node.writtenAttributes.map(({ lead, raw, close, nodeName, textContent }) => {
      this.at += lead.length + raw.length + 1;
      const space = lead.slice(0, lead.indexOf(nodeName));
      // A value on several lines is indented along with its element.
      const value = raw.includes('\n') ? textContent.replace(/ +/g, ' ') : textContent;
      return {
        ...item([`@${nodeName}`], lead.slice(space.length, -1), scalar(close + raw + close, value)),
        lead: space,
      };
    });
    const content = {
      ...item(contentKeys, node.raw.slice(attributes.tail.length), this.content(node)),
      foot: node.close,
    };
    this.at += node.close.length;
    const items = [item(attributesKeys, '', attributes), content];
    return item([node.nodeName], `<${node.nodeName}`, collection('map', { items }));
  }

  private content(node: XmlNode): Node {
    const children = node.childNodes;
    const from = this.at;
    if (!children.some((child) => child.nodeType === NodeType.text && /[^ \t\n]/.test(child.raw))) {
      const spans = children.flatMap((child) => this.child(child));
      return collect('map', this.text, [from, this.at], spans, { role: 'elements' });
    }
    // Elements among text are part of it.
    const source = children.map(writeXml).join('');
    this.at += source.length;
    return children.some(isElement) ? scalar(source, source, source) : scalar(source, node.textContent);
  }
}

function undeclaredPrefixes(data: Data, declared: ReadonlySet<string>, found: Set<string>): Set<string> {
  if (data.kind === 'list') for (const one of data.items) undeclaredPrefixes(one, declared, found);
  if (data.kind !== 'map') return found;
  const scopeOf = (element: Data): ReadonlySet<string> => {
    const attributes = element.kind === 'map' ? element.entries.get(attributesKey) : undefined;
    const names = attributes?.kind === 'map' ? [...attributes.entries.keys()] : [];
    const own = names.filter((name) => name.startsWith('@xmlns:')).map((name) => name.slice('@xmlns:'.length));
    return own.length > 0 ? new Set([...declared, ...own]) : declared;
  };
  for (const [key, value] of data.entries) {
    const prefix = /^@?([^:]+):/.exec(key)?.[1];
    for (const one of value.kind === 'list' ? value.items : [value]) {
      const scope = scopeOf(one);
      if (prefix && !scope.has(prefix)) found.add(prefix);
      undeclaredPrefixes(one, scope, found);
    }
  }
  return found;
}

const weight = 4;

export const xml: Syntax = {
  name: 'XML',
  weight,
  parse(text, { file, limits }): Collection {
    const document = parseXml(text, { file, maxDepth: limits.xmlDepth, maxNodes: limits.documentNodes / weight });
    return asFile(new XmlReader(text).document(document));
  },
  hazards: (file) =>
    [...undeclaredPrefixes(file, new Set(['xml', 'xmlns']), new Set())].map((name) => `the undeclared prefix ${name}`),
};
