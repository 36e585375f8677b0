// A tree that remembers how each node was written, with as much of the DOM as the `xpath` package reads.
// Not xmldom's tree: that keeps no end offsets, quotes or spacing, so it cannot write untouched bytes back.

export const NodeType = { element: 1, attribute: 2, text: 3, instruction: 7, comment: 8, document: 9 } as const;

/**
 * Each kind of node stores only the fields that it uses, and finds the others on the prototype. A large file has
 * millions of nodes, and this saves a third of their memory.
 */
export abstract class XmlNode {
  declare readonly nodeType: number;
  declare readonly nodeName: string;
  declare nodeValue: string | null;
  declare parentNode: XmlNode | null;
  declare ownerElement: XmlNode | null;
  declare firstChild: XmlNode | null;
  declare lastChild: XmlNode | null;
  declare previousSibling: XmlNode | null;
  declare nextSibling: XmlNode | null;
  /** An only one is kept without a list, which would be nearly as large as it. */
  declare protected storedAttributes: XmlNode | readonly XmlNode[];
  /** Source before the node that XPath does not see: the prolog, or an attribute up to its opening quote. */
  declare lead: string;
  /** The source of the value, or of an element's start tag after its attributes. */
  declare raw: string;
  /** Source after the children or the value: an end tag, a closing quote, or the space that ends the document. */
  declare close: string;
  /** The position in document order; negative until `inOrder` needs it. */
  order = -1;

  /** With namespace declarations, which XPath does not count as attributes. */
  get writtenAttributes(): readonly XmlNode[] {
    return this.storedAttributes instanceof XmlNode ? [this.storedAttributes] : this.storedAttributes;
  }

  set writtenAttributes(attributes: readonly XmlNode[]) {
    this.storedAttributes = attributes.length === 1 ? (attributes[0] as XmlNode) : attributes;
  }

  get prefix(): string | null {
    const colon = this.nodeName.indexOf(':');
    return colon < 0 ? null : this.nodeName.slice(0, colon);
  }

  get localName(): string {
    return this.nodeName.startsWith('#') ? '' : this.nodeName.slice(this.nodeName.indexOf(':') + 1);
  }

  get name(): string {
    return this.nodeName;
  }

  get value(): string | null {
    return this.nodeValue;
  }

  get namespaceURI(): string | null {
    if (this.nodeType !== NodeType.element && this.prefix === null) return null;
    return this.lookupNamespace(this.prefix);
  }

  get attributes(): readonly XmlNode[] & { item(index: number): XmlNode | undefined } {
    const list = this.writtenAttributes.filter(({ nodeName }) => !/^xmlns(:|$)/.test(nodeName));
    return Object.assign(list, { item: (index: number) => list[index] });
  }

  get childNodes(): XmlNode[] {
    const children: XmlNode[] = [];
    for (let child = this.firstChild; child; child = child.nextSibling) children.push(child);
    return children;
  }

  /** The document, unless the node has been removed from it. */
  get ownerDocument(): XmlNode {
    let top: XmlNode = this.ownerElement ?? this;
    while (top.parentNode) top = top.parentNode;
    return top;
  }

  get documentElement(): XmlNode | undefined {
    return this.childNodes.find(isElement);
  }

  get textContent(): string {
    if (this.nodeValue !== null) return this.nodeValue;
    const texts = [...walk(this)].filter((node) => node.nodeType === NodeType.text);
    return texts.map((node) => node.nodeValue).join('');
  }

  attributeNode(name: string): XmlNode | undefined {
    return this.writtenAttributes.find((attribute) => attribute.nodeName === name);
  }

  getAttribute(name: string): string | null {
    return this.attributeNode(name)?.nodeValue ?? null;
  }

  getAttributeNS(namespace: string | null, localName: string): string | null {
    const found = this.attributes.find((node) => node.localName === localName && node.namespaceURI === namespace);
    return found?.nodeValue ?? null;
  }

  /** A prefix without a declaration stands for itself: DTDs declare some, as log4j's does, and we read no DTD. */
  lookupNamespace(prefix: string | null): string | null {
    if (prefix === 'xml') return 'http://www.w3.org/XML/1998/namespace';
    const declaration = prefix === null ? 'xmlns' : `xmlns:${prefix}`;
    for (let node: XmlNode | null = this.ownerElement ?? this; node; node = node.parentNode) {
      const uri = node.getAttribute(declaration);
      if (uri !== null) return uri || null;
    }
    return prefix && `undeclared:${prefix}`;
  }

  compareDocumentPosition(other: XmlNode): number {
    const [preceding, following] = [2, 4];
    return inOrder(other, this) < 0 ? preceding : following;
  }

  /** Inserts at the end when there is no `reference`. */
  insertBefore(child: XmlNode, reference: XmlNode | null): void {
    child.detach();
    child.parentNode = this;
    child.nextSibling = reference;
    child.previousSibling = reference ? reference.previousSibling : this.lastChild;
    if (child.previousSibling) child.previousSibling.nextSibling = child;
    else this.firstChild = child;
    if (reference) reference.previousSibling = child;
    else this.lastChild = child;
  }

  detach(): void {
    const { parentNode, previousSibling, nextSibling } = this;
    if (!parentNode) return;
    if (previousSibling) previousSibling.nextSibling = nextSibling;
    else parentNode.firstChild = nextSibling;
    if (nextSibling) nextSibling.previousSibling = previousSibling;
    else parentNode.lastChild = previousSibling;
    this.parentNode = null;
    this.previousSibling = null;
    this.nextSibling = null;
  }
}

abstract class ChildNode extends XmlNode {
  override parentNode: XmlNode | null = null;
  override previousSibling: XmlNode | null = null;
  override nextSibling: XmlNode | null = null;
}

export class ElementNode extends ChildNode {
  override firstChild: XmlNode | null = null;
  override lastChild: XmlNode | null = null;
  protected override storedAttributes: XmlNode | readonly XmlNode[] = noAttributes;
  override raw = '';
  override close = '';

  constructor(override readonly nodeName: string) {
    super();
  }
}

export class TextNode extends ChildNode {
  constructor(
    override nodeValue: string | null,
    override raw: string,
  ) {
    super();
  }
}

export class AttributeNode extends XmlNode {
  constructor(
    override ownerElement: XmlNode | null,
    override readonly nodeName: string,
    override lead: string,
    override close: string,
    override nodeValue: string | null = null,
    override raw = '',
  ) {
    super();
  }
}

/** A comment, a processing instruction or the document. */
export class OtherNode extends ChildNode {
  constructor(
    override readonly nodeType: number,
    override readonly nodeName: string,
    override nodeValue: string | null = null,
    override raw = '',
  ) {
    super();
  }
}

const noAttributes: readonly XmlNode[] = [];
const noLinks = { parentNode: null, previousSibling: null, nextSibling: null, firstChild: null, lastChild: null };
const noContent = { ownerElement: null, nodeValue: null, storedAttributes: noAttributes, lead: '', close: '' };
Object.assign(XmlNode.prototype, noLinks, noContent);
Object.assign(ElementNode.prototype, { nodeType: NodeType.element });
Object.assign(TextNode.prototype, { nodeType: NodeType.text, nodeName: '#text' });
Object.assign(AttributeNode.prototype, { nodeType: NodeType.attribute });

export function isElement(node: XmlNode): boolean {
  return node.nodeType === NodeType.element;
}

/** The node and its descendants in document order, without recursion. `leave` is called after a node's children. */
export function* walk(root: XmlNode, leave?: (node: XmlNode) => void): Generator<XmlNode> {
  let next: XmlNode | null = root;
  while (next) {
    let node: XmlNode | null = next;
    yield node;
    next = node.firstChild;
    while (!next && node) {
      leave?.(node);
      if (node === root) return;
      next = node.nextSibling;
      node = node.parentNode;
    }
  }
}

/** Nodes never move, so the numbers hold until a new node is compared. A loop of edits and reads thus stays linear. */
export function inOrder(a: XmlNode, b: XmlNode): number {
  if (a.order < 0 || b.order < 0) numberNodes(a.ownerDocument);
  return a.order - b.order;
}

function numberNodes(document: XmlNode): void {
  let order = 0;
  for (const node of walk(document)) {
    node.order = order++;
    for (const attribute of node.writtenAttributes) attribute.order = order++;
  }
}

/** Joins in batches: a string that grows piece by piece keeps an object for each piece. */
export function writeXml(root: XmlNode): string {
  const batches: string[] = [];
  const pieces: string[] = [];
  for (const node of walk(root, ({ close }) => pieces.push(close))) {
    pieces.push(node.lead);
    if (isElement(node)) pieces.push('<', node.nodeName);
    for (const { lead, raw, close } of node.writtenAttributes) pieces.push(lead, raw, close);
    pieces.push(node.raw);
    if (pieces.length > 4096) batches.push(pieces.splice(0).join(''));
  }
  return [...batches, ...pieces].join('');
}
