import { errorMessage, StowlineError } from '../../support/error';
import { isElement, NodeType, walk, type XmlNode } from './node';
import { type XPathValue, xpath } from './xpath-library';

/** XPath over one document, with errors that help to correct the path. */
export class XmlQuery {
  private readonly parsed = new Map<string, ReturnType<typeof xpath.parse>>();

  constructor(
    private readonly document: XmlNode,
    private readonly file: string,
    private readonly namespaces: ReadonlyMap<string, string>,
  ) {}

  read(path: string, context: XmlNode): string | undefined {
    const result = this.evaluate(path, context);
    return result.toArray ? result.toArray()[0]?.textContent : result.stringValue();
  }

  select(path: string, context: XmlNode): XmlNode[] {
    const nodes = this.evaluate(path, context).toArray?.();
    if (nodes) return nodes;
    throw this.invalid(path, 'it gives a value instead of selecting nodes');
  }

  nothingSelected(path: string, context: XmlNode): StowlineError {
    const message = `${this.file}: the XPath ${path} selects nothing.`;
    return new StowlineError({ code: 'XPATH_NO_MATCH', message, hint: this.likelyCause(path, context) });
  }

  invalid(path: string, cause: string): StowlineError {
    return new StowlineError({
      code: 'XPATH_INVALID',
      message: `${this.file}: cannot use the XPath ${path}: ${cause}.`,
      hint: "Write XPath 1.0, such as //Connector[@protocol='HTTP/1.1']/@port, and give new prefixes in `namespaces`.",
    });
  }

  private evaluate(path: string, node: XmlNode): XPathValue {
    const resolved = new Map(this.namespaces);
    const namespaces = (prefix: string): string | null => {
      const uri = resolved.get(prefix) ?? this.namespaceInDocument(prefix);
      resolved.set(prefix, uri);
      return uri;
    };
    try {
      const parsed = this.parsed.get(path) ?? xpath.parse(path);
      if (this.parsed.size < 1000) this.parsed.set(path, parsed);
      return parsed.evaluate({ node, namespaces, allowAnyNamespaceForNoPrefix: true });
    } catch (error) {
      throw this.invalid(path, errorMessage(error));
    }
  }

  private namespaceInDocument(prefix: string): string {
    for (const node of walk(this.document)) {
      const usesPrefix = node.prefix === prefix || node.writtenAttributes.some((named) => named.prefix === prefix);
      const uri = (usesPrefix || node.attributeNode(`xmlns:${prefix}`)) && node.lookupNamespace(prefix);
      if (uri) return uri;
    }
    throw new Error(`the prefix ${prefix} is not declared`);
  }

  /** Finds the first step or condition after which nothing is left. */
  private likelyCause(path: string, context: XmlNode): string {
    let matched = '';
    let nodes = [context];
    for (const part of splitPath(path)) {
      const found = this.selectIfValid(matched + part, context);
      if (found?.length === 0) {
        if (!part.startsWith('[')) return this.explainStep(part, matched, nodes);
        return `${matched} selects ${nodes.length}, but none meets ${part}. Positions count from 1, among siblings.`;
      }
      matched += part;
      nodes = found ?? nodes;
    }
    return 'Compare the path with the file as the earlier filters left it.';
  }

  private selectIfValid(path: string, context: XmlNode): XmlNode[] | undefined {
    try {
      return this.select(path, context);
    } catch {
      // Not every beginning of a path is a path.
      return undefined;
    }
  }

  private explainStep(step: string, matched: string, from: readonly XmlNode[]): string {
    const wanted = step.replace(/^\/*@?/, '');
    const isAttribute = step.includes('@');
    const all = [...walk(this.document)];
    const scope = matched === '' && step.startsWith('/') ? [this.document] : from;
    const pool = step.startsWith('//') ? all : isAttribute ? scope : scope.flatMap((node) => node.childNodes);
    const candidates = isAttribute ? pool.flatMap((node) => node.attributes) : pool.filter(isElement);
    const localName = wanted.slice(wanted.indexOf(':') + 1).toLowerCase();
    const similar = candidates.find((node) => node.localName.toLowerCase() === localName);
    if (similar && similar.nodeName !== wanted) {
      return `The file has ${similar.nodeName}, not ${wanted}: letter case, prefix and namespace count.`;
    }
    const names = [...new Set(candidates.map((node) => node.nodeName))].slice(0, 20).join(', ') || 'none';
    const where = matched === '' ? 'There is' : `${matched} has`;
    if (isAttribute) {
      return `${where} no attribute ${wanted} (found: ${names}). To add it, call setAttribute in \`withXml\`.`;
    }
    if (all.some((node) => node.nodeType === NodeType.comment && node.raw.includes(`<${wanted}`))) {
      return `${where} no ${wanted}, though a comment holds one. To add it, call append in \`withXml\`.`;
    }
    return `${where} no ${wanted} at this level (found: ${names}). Two slashes search at any depth.`;
  }
}

/** Cuts before each step and each condition: `//a[1]/@b` gives `//a`, `[1]` and `/@b`. */
function splitPath(path: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  for (const [token] of path.matchAll(/"[^"]*"|'[^']*'|\/\/|./gs)) {
    if (parts.length === 0 || (depth === 0 && /^[/[]/.test(token))) parts.push(token);
    else parts[parts.length - 1] += token;
    if (token === '[' || token === '(') depth++;
    if (token === ']' || token === ')') depth--;
  }
  return parts;
}
