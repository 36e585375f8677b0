// The `xpath` package, with the steps that took quadratic time or more replaced.
import { inOrder, walk, type XmlNode } from './node';

export interface XPathValue {
  /** Only on a node set. */
  toArray?(): XmlNode[];
  stringValue(): string;
}

interface Context {
  contextNode: XmlNode;
  contextPosition: number;
  contextSize: number;
  clone(): Context;
}

interface Step {
  readonly axis: number;
  readonly predicates: readonly unknown[];
  readonly nodeTest: {
    readonly prefix?: string | null;
    readonly localName?: string;
    matches(node: XmlNode, context: Context): boolean;
  };
}

interface NodeSet {
  tree: unknown;
  nodes: XmlNode[];
  size: number;
  addArray(this: NodeSet, nodes: XmlNode[]): void;
  toArray(this: NodeSet): XmlNode[];
  first(this: NodeSet): XmlNode | null;
}

interface XPathLibrary {
  Step: Readonly<Record<string, number>>;
  XNodeSet: { prototype: NodeSet };
  PathExpr: {
    applySteps(steps: readonly Step[], context: Context, nodes: XmlNode[]): XmlNode[];
    applyStep(step: Step, context: Context, node: XmlNode): XmlNode[];
    predicateMatches(predicate: unknown, context: Context): boolean;
  };
  parse(path: string): {
    evaluate(options: {
      node: XmlNode;
      namespaces(prefix: string): string | null;
      allowAnyNamespaceForNoPrefix: boolean;
    }): XPathValue;
  };
}

// Required, because the package's own types would put the browser's globals into every file of the project.
export const xpath: XPathLibrary = require('xpath');

const { PathExpr, XNodeSet, Step: axes } = xpath;
const reverseAxes = [axes.ANCESTOR, axes.ANCESTORORSELF, axes.PARENT, axes.PRECEDING, axes.PRECEDINGSIBLING];

/** The name is compared first, as the package looks up the namespace of every node that it meets. */
function candidatesOf(step: Step, context: Context, node: XmlNode): XmlNode[] {
  const { axis, nodeTest } = step;
  if (axis !== axes.CHILD && axis !== axes.ATTRIBUTE) {
    const found = PathExpr.applyStep(step, context, node);
    return step.predicates.length === 0
      ? found
      : found.sort(reverseAxes.includes(axis) ? (a, b) => inOrder(b, a) : inOrder);
  }
  // The package must see a test with a prefix, to tell if that is not declared.
  const name = nodeTest.prefix ? '' : (nodeTest.localName ?? '');
  const fits = (one: XmlNode): boolean => one.nodeName.endsWith(name) && nodeTest.matches(one, context);
  if (axis === axes.ATTRIBUTE) return node.attributes.filter(fits);
  const children: XmlNode[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling) if (fits(child)) children.push(child);
  return children;
}

function* chosenFrom(step: Step, context: Context, node: XmlNode): Generator<XmlNode> {
  if (step.axis === axes.DESCENDANTORSELF && step.predicates.length === 0) {
    for (const one of walk(node)) if (step.nodeTest.matches(one, context)) yield one;
    return;
  }
  let candidates = candidatesOf(step, context, node);
  for (const predicate of step.predicates) {
    candidates = candidates.filter((one, index, { length }) => {
      context.contextNode = one;
      context.contextPosition = index + 1;
      context.contextSize = length;
      return PathExpr.predicateMatches(predicate, context);
    });
  }
  yield* candidates;
}

/** Node by node, so that `//` makes no list of the whole document. */
function* applyStep(step: Step, context: Context, nodes: Iterable<XmlNode>, isFromOne: boolean): Generator<XmlNode> {
  const own = context.clone();
  // Without this at each step, //a//a//a takes 23 s on 200 nested elements.
  const mayRepeat = !isFromOne && step.axis !== axes.CHILD && step.axis !== axes.ATTRIBUTE;
  const seen = mayRepeat ? new Set<XmlNode>() : undefined;
  for (const node of nodes) {
    if (step.axis === axes.CHILD && !node.firstChild) continue;
    for (const one of chosenFrom(step, own, node)) if (!seen || seen.size < seen.add(one).size) yield one;
  }
}

PathExpr.applySteps = (steps, context, nodes) => {
  let found: Iterable<XmlNode> = nodes;
  for (const step of steps) {
    const from: Iterable<XmlNode> = step.axis === axes.DESCENDANTORSELF ? [...found] : found;
    found = applyStep(step, context, from, Array.isArray(from) && from.length === 1);
  }
  return [...found];
};

/** Most results are. Such a list repeats nothing, and needs no sorting. */
function isAscending(nodes: readonly XmlNode[]): boolean {
  return nodes.every((node, index) => index === 0 || inOrder(nodes[index - 1] as XmlNode, node) < 0);
}

// The package compares each new node of a set with all the others.
XNodeSet.prototype.addArray = function (nodes) {
  const all = this.nodes.concat(nodes);
  this.nodes = isAscending(all) ? all : [...new Set(all)];
  this.size = this.nodes.length;
  this.tree = null;
};
XNodeSet.prototype.toArray = function () {
  return isAscending(this.nodes) ? this.nodes : this.nodes.toSorted(inOrder);
};
XNodeSet.prototype.first = function () {
  return this.toArray()[0] ?? null;
};
