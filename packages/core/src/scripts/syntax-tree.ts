import { type AnyNode, parse, type Token } from 'acorn';

/** Parses what Sucrase has made of a script, which is run as the body of an asynchronous function. */
export function parseCompiled(code: string, onToken?: Token[]): AnyNode {
  return parse(code, {
    ecmaVersion: 'latest',
    allowAwaitOutsideFunction: true,
    allowReturnOutsideFunction: true,
    allowImportExportEverywhere: true,
    locations: true,
    onToken,
  });
}

/** Every node of the tree, in no order. */
export function nodesOf(root: AnyNode): AnyNode[] {
  const nodes = [root];
  for (const node of nodes) {
    for (const value of Object.values(node))
      for (const child of Array.isArray(value) ? value : [value])
        if (typeof child?.type === 'string') nodes.push(child);
  }
  return nodes;
}
