import { itemsOf, textOf } from '../basics';
import { callFrom, type Methods, methodNames } from '../methods';
import { unsupported } from '../position';
import { type GroovyMap, GroovyObject, isMap, type Value } from '../values';

/** A `groovy.util.Node`. Scripts change `children` and `attributes` directly. */
export class XmlNode extends GroovyObject {
  readonly typeName = 'Node';
  children: Value[] = [];

  constructor(
    public parent: XmlNode | null,
    readonly name: string,
    readonly attributes: GroovyMap = new Map(),
    value: Value = null,
  ) {
    super();
    if (value !== null) this.setValue(value);
    parent?.children.push(this);
  }

  /** From what follows the name in `new Node(…)` and `appendNode(…)`: attributes, a value, or both. */
  static of(parent: XmlNode | null, name: string, [first = null, second = null]: Value[]): XmlNode {
    return isMap(first) ? new XmlNode(parent, name, first, second) : new XmlNode(parent, name, new Map(), first);
  }

  get elements(): XmlNode[] {
    return this.children.filter((child) => child instanceof XmlNode);
  }

  setValue(value: Value): void {
    this.children = Array.isArray(value) ? value : [textOf(value)];
  }

  content(): string {
    return this.children.map((child) => (child instanceof XmlNode ? child.content() : textOf(child))).join('');
  }

  descendants(): XmlNode[] {
    return [this, ...this.elements.flatMap((child) => child.descendants())];
  }

  override get(name: string): Value {
    if (name.startsWith('@')) return this.attributes.get(name.slice(1)) ?? null;
    if (name === '..') return this.parent;
    if (name === '*' || name === '**') return name === '*' ? this.children : this.descendants();
    return nodeList(this.elements.filter((child) => child.name === name || child.name.endsWith(`:${name}`)));
  }

  override set(name: string, value: Value): boolean {
    if (name === 'value') this.setValue(value);
    else if (name.startsWith('@')) this.attributes.set(name.slice(1), value);
    else return false;
    return true;
  }

  override call(name: string, args: Value[]): Value | undefined {
    return callFrom(nodeMethods, this, name, args);
  }

  override names(): string[] {
    return methodNames(nodeMethods);
  }

  override isTrue(): boolean {
    return true;
  }

  override items(): Value[] {
    return this.children;
  }
}

/** The lists that a path gave. Their own paths are flattened, and they have a `text()`. */
export const nodeLists = new WeakSet<Value[]>();

function nodeList(nodes: Value[]): Value[] {
  nodeLists.add(nodes);
  return nodes;
}

export const nodeListMethods: Methods<Value[]> = {
  'text()': (self) => self.map((item) => (item instanceof XmlNode ? item.content() : textOf(item))).join(''),
  'getAt(text)': (self, name: string) => nodeList(self.flatMap((node) => (node as XmlNode).get(name) ?? [])),
};

function remove(parent: XmlNode, child: XmlNode): boolean {
  const index = parent.children.indexOf(child);
  if (index >= 0) parent.children.splice(index, 1);
  return index >= 0;
}

function copyOf(node: XmlNode, parent: XmlNode | null): XmlNode {
  const copy = new XmlNode(parent, node.name, new Map(node.attributes));
  for (const child of itemsOf(node))
    if (child instanceof XmlNode) copyOf(child, copy);
    else copy.children.push(child);
  return copy;
}

const nodeMethods: Methods<XmlNode> = {
  'name()': (self) => self.name,
  'text()': (self) => self.content(),
  'children|value()': (self) => nodeList(self.children),
  'parent()': (self) => self.parent,
  'attributes()': (self) => self.attributes,
  'attribute(text)': (self, name: string) => self.attributes.get(name),
  'get|getAt(text)': (self, name: string) => self.get(name),
  'depthFirst()': (self) => self.descendants(),
  'setValue(any)': (self, value: Value) => self.setValue(value),
  'appendNode(text, any?, any?)': (self, name: string, ...rest: Value[]) => XmlNode.of(self, name, rest),
  'append(Node)'(self, child: XmlNode): boolean {
    child.parent = self;
    return self.children.push(child) > 0;
  },
  'remove(Node)': remove,
  'replaceNode(Node)'(self, other: XmlNode): Value {
    if (!self.parent) throw unsupported('The root of a document cannot be replaced.');
    self.parent.children.splice(self.parent.children.indexOf(self), 1, other);
    other.parent = self.parent;
    return self;
  },
  'clone()': (self) => copyOf(self, null),
};
