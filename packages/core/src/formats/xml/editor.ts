import { StowlineError } from '../../support/error';
import { lineEndingOf } from '../text';
import { Entities, forbiddenCharacter } from './entities';
import { AttributeNode, isElement, NodeType, TextNode, walk, type XmlNode } from './node';
import { isXmlName, parseXml, parseXmlFragment } from './parser';

export interface EditorOptions {
  readonly file: string;
  readonly maxDepth: number;
  readonly maxNodes?: number;
  /** Characters that the file's encoding lacks are written as references. */
  canEncode(text: string): boolean;
}

const references: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&apos;',
};

/** Changes nodes together with their source, in the manner of the source around them. */
export class XmlEditor {
  readonly document: XmlNode;
  private readonly entities = new Entities();
  private readonly lineEnding: string;

  constructor(
    text: string,
    private readonly options: EditorOptions,
  ) {
    this.document = parseXml(text, { ...options, entities: this.entities });
    this.lineEnding = lineEndingOf(text);
  }

  refuse(cause: string, hint: string): StowlineError {
    return new StowlineError({ code: 'XML_EDIT_INVALID', message: `${this.options.file}: ${cause}.`, hint });
  }

  /** For an attribute or a text. */
  setValue(node: XmlNode, value: string): void {
    if (node.nodeValue === value) return;
    if (forbiddenCharacter.test(value)) {
      const name = node.ownerElement ? node.nodeName : node.parentNode?.nodeName;
      throw this.refuse(`the value for ${name} holds a character that XML forbids`, 'Remove its control characters.');
    }
    node.nodeValue = value;
    if (node.ownerElement) {
      node.raw = this.escape(value, node.close === '"' ? /[&<"\t\r\n]/g : /[&<'\t\r\n]/g);
    } else if (node.raw.startsWith('<![CDATA[') && !/\]\]>|\r/.test(value) && this.options.canEncode(value)) {
      node.raw = `<![CDATA[${value.replaceAll('\n', this.lineEnding)}]]>`;
    } else node.raw = this.escape(value, /[&<>\r]/g).replaceAll('\n', this.lineEnding);
  }

  setAttribute(element: XmlNode, name: string, value: string): void {
    this.setValue(element.attributeNode(name) ?? this.addAttribute(element, name), value);
  }

  setText(element: XmlNode, value: string): void {
    const content = element.childNodes.filter((node) => isElement(node) || node.nodeType === NodeType.text);
    if (content.length === 0 && value === '') return;
    const texts = content.filter((node) => !isElement(node));
    const text = texts.find((node) => node.raw.trim() !== '') ?? texts[0] ?? textNode('');
    for (const node of content) if (node !== text) node.detach();
    if (!text.parentNode) open(element).insertBefore(text, null);
    this.setValue(text, value);
  }

  remove(node: XmlNode): void {
    const { ownerElement, parentNode, previousSibling, nextSibling } = node;
    if (ownerElement) ownerElement.writtenAttributes = ownerElement.writtenAttributes.filter((other) => other !== node);
    if (!parentNode) return;
    if (parentNode === this.document) {
      if (isElement(node)) throw this.refuse('the root element cannot be removed', 'Exclude the file instead.');
      if (nextSibling) nextSibling.lead = node.lead + nextSibling.lead;
      else parentNode.close = node.lead + parentNode.close;
    }
    const indent = indentOf(node);
    node.detach();
    if (previousSibling && indent !== undefined && /^[ \t]*[\r\n]/.test(nextSibling?.raw ?? '')) {
      previousSibling.raw = previousSibling.raw.slice(0, -indent.length || undefined).replace(/(\r\n?|\n)$/, '');
      previousSibling.nodeValue = previousSibling.textContent.slice(0, -indent.length - 1);
    }
    joinTexts(previousSibling);
  }

  append(parent: XmlNode, xml: string): XmlNode[] {
    const last = parent.lastChild;
    const sibling = isBlank(last) ? last?.previousSibling : last;
    if (sibling && indentOf(sibling) !== undefined) return this.insertBeside(sibling, xml, 'after');
    const isRoot = parent.parentNode === this.document;
    const indent = isRoot && last?.nodeValue?.includes('\n') ? '' : indentOf(parent);
    if (indent === undefined || sibling) return this.insert(open(parent), null, xml);
    const outer = (parent.parentNode && indentOf(parent.parentNode)) ?? '';
    const inner = indent + (indent.slice(outer.length) || '  ');
    const added = this.insert(open(parent), last, xml, inner, 'after');
    if (!last) parent.insertBefore(textNode(this.lineEnding + indent), null);
    return added;
  }

  insertBeside(node: XmlNode, xml: string, side: 'before' | 'after'): XmlNode[] {
    const parent = node.parentNode;
    if (!parent || parent === this.document) {
      throw this.refuse(`nothing can be inserted beside <${node.nodeName}>`, 'It is the root, or it was removed.');
    }
    return this.insert(parent, side === 'before' ? node : node.nextSibling, xml, indentOf(node), side);
  }

  /** With an `indent`, the markup gets lines of its own. */
  private insert(parent: XmlNode, before: XmlNode | null, xml: string, indent?: string, side?: string): XmlNode[] {
    const { file, maxDepth } = this.options;
    const source = (indent === undefined ? xml : xml.trim()).replace(/\r\n?|\n/g, this.lineEnding);
    const options = { file: `${file}, in the markup to insert`, maxDepth, entities: this.entities };
    const fragment = parseXmlFragment(source, options);
    for (const node of walk(fragment)) this.adapt(node, indent ?? '');
    const nodes = fragment.childNodes;
    if (indent !== undefined) nodes.splice(side === 'before' ? nodes.length : 0, 0, textNode(this.lineEnding + indent));
    for (const node of nodes) parent.insertBefore(node, before);
    for (const node of nodes) if (node.parentNode) joinTexts(node.previousSibling);
    joinTexts(before ? before.previousSibling : null);
    return nodes.filter(isElement);
  }

  /** Only white space between tags is indented: in any other text it would change the value. */
  private adapt(node: XmlNode, indent: string): void {
    if (isBlank(node) && (node.previousSibling || node.nextSibling)) {
      node.raw = node.raw.replace(/\r\n?|\n/g, (ending) => ending + indent);
      node.nodeValue = node.raw.replace(/\r\n?/g, '\n');
    } else if (node.nodeType === NodeType.text && !node.raw.includes('<![CDATA[')) node.raw = this.escape(node.raw);
    for (const attribute of node.writtenAttributes) attribute.raw = this.escape(attribute.raw);
  }

  private addAttribute(element: XmlNode, name: string): XmlNode {
    if (!isXmlName(name)) throw this.refuse(`'${name}' cannot name an attribute`, 'Give the name alone, without @.');
    const last = element.writtenAttributes.at(-1);
    const quote = last?.close ?? '"';
    const space = /(\r\n?|\n)[ \t]*(?=\S)/.exec(last?.lead ?? '')?.[0] ?? ' ';
    const attribute = new AttributeNode(element, name, `${space}${name}=${quote}`, quote);
    element.writtenAttributes = [...element.writtenAttributes, attribute];
    return attribute;
  }

  private escape(value: string, special?: RegExp): string {
    const reference = (character: string): string => references[character] ?? `&#${character.codePointAt(0)};`;
    const escaped = special ? value.replace(special, reference) : value;
    // XML 1.1 and some parsers of 1.0 take U+0085, U+2028 and U+2029 for line endings.
    const isSafe = (character: string): boolean =>
      !'\x85\u2028\u2029'.includes(character) && this.options.canEncode(character);
    return escaped.replace(/\P{ASCII}/gu, (character) => (isSafe(character) ? character : reference(character)));
  }
}

function textNode(space: string): XmlNode {
  return new TextNode(space.replace(/\r\n?/g, '\n'), space);
}

function isBlank(node: XmlNode | null): boolean {
  return node?.nodeType === NodeType.text && !/[^ \t\r\n]/.test(node.raw);
}

/** Undefined unless the node starts a line. */
function indentOf({ previousSibling }: XmlNode): string | undefined {
  if (!previousSibling || !isBlank(previousSibling)) return undefined;
  const { raw } = previousSibling;
  const lineStart = Math.max(raw.lastIndexOf('\n'), raw.lastIndexOf('\r')) + 1;
  return lineStart > 0 ? raw.slice(lineStart) : undefined;
}

/** Turns `<a/>` into `<a></a>`. */
function open(element: XmlNode): XmlNode {
  if (element.raw.endsWith('/>')) {
    element.raw = '>';
    element.close = `</${element.nodeName}>`;
  }
  return element;
}

/** XPath expects no two texts in a row. */
function joinTexts(first: XmlNode | null): void {
  const second = first?.nextSibling;
  if (first?.nodeType !== NodeType.text || second?.nodeType !== NodeType.text) return;
  first.raw += first.raw.endsWith(']') ? second.raw.replace(/^(\]?)>/, '$1&gt;') : second.raw;
  first.nodeValue = first.textContent + second.textContent;
  second.detach();
}
