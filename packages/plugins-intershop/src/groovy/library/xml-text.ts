import { textOf } from '../basics';
import { pastLimit, unsupported } from '../position';
import type { Value } from '../values';
import { XmlNode } from './xml-node';

/** How an element was written, so that what a script leaves alone keeps its bytes. */
interface Written {
  /** The white space and comments before it. */
  readonly lead: string;
  readonly open: string;
  readonly attributes: ReadonlyMap<Value, Value>;
  children: readonly Value[];
  /** Each text among the children, as written. */
  readonly texts: Map<string, string>;
  tail: string;
  close: string;
}

const markup =
  /<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>|<!DOCTYPE(?:[^[>]|\[.*?\])*>|<(?:[^<>"']|"[^"]*"|'[^']*')+>|[^<]+/gsy;
const attribute = /(\s+)([^\s=]+)(\s*=\s*)("[^"]*"|'[^']*')/g;
const entities: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const deepest = 1000;

function resolved(text: string, label: string): string {
  return text.replace(/\r\n?/g, '\n').replace(/&(#?\w+);/g, (_, name: string) => {
    if (name.startsWith('#')) return String.fromCodePoint(Number(name.replace('#', '0')));
    if (Object.hasOwn(entities, name)) return entities[name] as string;
    throw unsupported(`${label} uses the entity &${name};, which Groovy scripts cannot read here.`);
  });
}

/** What is not ASCII becomes a reference, which suits every encoding. */
function escaped(value: Value, special: RegExp): string {
  const named = (char: string): string | undefined => Object.keys(entities).find((name) => entities[name] === char);
  return textOf(value).replace(special, (char) => `&${named(char) ?? `#${char.codePointAt(0)}`};`);
}

const inText = /[<>&]|[^\s -~]/gu;
const inAttribute = /[<&"]|[^ -~]/gu;

/** A document as nodes. Like Groovy's parser it hides comments and blank text, and unlike it, it writes them back. */
export class XmlText {
  readonly root: XmlNode;
  private readonly written = new Map<XmlNode, Written>();
  private readonly end: string;
  private readonly newline: string;

  constructor(text: string, label: string) {
    const top = new XmlNode(null, '');
    const open = [top];
    let [raw, content, length] = ['', '', 0];
    const malformed = (): Error =>
      unsupported(`${label} is not well-formed XML near its line ${text.slice(0, length).split('\n').length}.`);
    for (const [piece] of text.matchAll(markup)) {
      const parent = open.at(-1) as XmlNode;
      length += piece.length;
      if (!/^<[^!?]/.test(piece)) {
        raw += piece;
        if (piece.startsWith('<![')) content += piece.slice(9, -3);
        else if (!piece.startsWith('<')) content += resolved(piece, label);
        continue;
      }
      if (content.trim()) {
        parent.children.push(content);
        this.written.get(parent)?.texts.set(content, raw);
        raw = '';
      }
      const name = /[^\s</>]+/.exec(piece)?.[0] ?? '';
      if (piece.startsWith('</')) {
        const written = this.written.get(parent);
        if (!written || parent.name !== name) throw malformed();
        Object.assign(written, { tail: raw, close: piece, children: [...parent.children] });
        open.pop();
      } else {
        const node = new XmlNode(parent, name);
        for (const [, , key = '', , value = ''] of piece.matchAll(attribute))
          if (!/^xmlns(:|$)/.test(key)) node.attributes.set(key, resolved(value.slice(1, -1), label));
        const attributes = new Map(node.attributes);
        this.written.set(node, {
          lead: raw,
          open: piece,
          attributes,
          children: [],
          texts: new Map(),
          tail: '',
          close: '',
        });
        if (!piece.endsWith('/>')) open.push(node);
        if (open.length > deepest) throw pastLimit(`${label} nests more than ${deepest} elements.`);
      }
      [raw, content] = ['', ''];
    }
    if (length < text.length || open.length > 1 || top.children.length !== 1 || content.trim()) throw malformed();
    this.root = top.children[0] as XmlNode;
    this.root.parent = null;
    this.end = raw;
    this.newline = text.includes('\r\n') ? '\r\n' : '\n';
  }

  toString(): string {
    return `${this.written.get(this.root)?.lead}${this.element(this.root, '')}${this.end}`;
  }

  /** Without its closing bracket. */
  private startTag({ name, attributes }: XmlNode, written: Written | undefined): string {
    const quoted = (key: Value): string => `"${escaped(attributes.get(key) ?? '', inAttribute)}"`;
    const kept = (written?.open ?? `<${name}>`).replace(
      attribute,
      (whole, space: string, key: string, sign: string) => {
        if (attributes.get(key) === written?.attributes.get(key)) return whole;
        return attributes.has(key) ? `${space}${key}${sign}${quoted(key)}` : '';
      },
    );
    const added = [...attributes.keys()].filter((key) => !written?.attributes.has(key));
    const more = added.map((key) => ` ${textOf(key)}=${quoted(key)}`).join('');
    return kept.replace(/(\s*)\/?>$/, (_, space: string) => more + space);
  }

  private element(node: XmlNode, indent: string): string {
    const written = this.written.get(node);
    const start = this.startTag(node, written);
    if (node.children.length === 0 && !written?.close) return `${start}/>`;
    const leadOf = (child: Value): string | undefined => this.written.get(child as XmlNode)?.lead;
    const sibling = written?.children.map(leadOf).findLast((lead) => lead?.includes('\n'));
    const inner = sibling === undefined ? `${indent}  ` : (/[ \t]*$/.exec(sibling)?.[0] ?? '');
    const hasText = node.children.some((child) => !(child instanceof XmlNode));
    const body = node.children.map((child) => {
      if (!(child instanceof XmlNode)) return written?.texts.get(child as string) ?? escaped(child, inText);
      return (leadOf(child) ?? (hasText ? '' : this.newline + inner)) + this.element(child, inner);
    });
    const isFirstChild = !hasText && node.children.length > 0 && !written?.children.length;
    const tail =
      isFirstChild && !written?.tail.includes('\n') ? `${written?.tail ?? ''}${this.newline}${indent}` : written?.tail;
    return `${start}>${body.join('')}${tail ?? ''}${written?.close || `</${node.name}>`}`;
  }
}
