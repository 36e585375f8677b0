import type { FilterValue, XmlDocument, XmlElement, XmlQueries } from '../../api/filter-options';
import { isFilterValue } from '../filter-value';
import { type EditorOptions, XmlEditor } from './editor';
import { isElement, NodeType, writeXml, type XmlNode } from './node';
import { XmlQuery } from './query';

export interface OpenXmlOptions extends EditorOptions {
  readonly namespaces: ReadonlyMap<string, string>;
}

/** Parses the text and gives the editing API that users' callbacks get. */
export function openXml(text: string, options: OpenXmlOptions): { document: XmlDocument; write(): string } {
  const editor = new XmlEditor(text, options);
  const api = new XmlApi(editor, new XmlQuery(editor.document, options.file, options.namespaces));
  const queries = api.queries(editor.document);
  return { document: { ...queries, root: queries.get('/*') }, write: () => writeXml(editor.document) };
}

class XmlApi {
  constructor(
    private readonly editor: XmlEditor,
    private readonly query: XmlQuery,
  ) {}

  queries(context: XmlNode): XmlQueries {
    const { query } = this;
    const elements = (path: string): XmlNode[] => {
      const nodes = query.select(path, context);
      if (!nodes.every(isElement)) throw query.invalid(path, 'select and get give elements only; use read or set');
      return nodes;
    };
    return {
      select: (path) => elements(path).map((node) => this.element(node)),
      get: (path) => {
        const [first] = elements(path);
        if (!first) throw query.nothingSelected(path, context);
        return this.element(first);
      },
      read: (path) => query.read(path, context),
      set: (path, value) => {
        const nodes = query.select(path, context);
        if (nodes.length === 0) throw query.nothingSelected(path, context);
        for (const node of nodes) this.set(node, path, value);
      },
    };
  }

  private set(node: XmlNode, path: string, value: FilterValue | null): void {
    if (node.nodeType === NodeType.document) throw this.query.invalid(path, 'it selects the whole document');
    if (value === null) this.editor.remove(node);
    else if (node.nodeType === NodeType.attribute || node.nodeType === NodeType.text) {
      this.editor.setValue(node, this.textOf(value, path));
    } else if (isElement(node) && !node.childNodes.some(isElement)) this.editor.setText(node, this.textOf(value, path));
    else throw this.query.invalid(path, 'a value can replace an attribute or text, but not elements or comments');
  }

  private element(node: XmlNode): XmlElement {
    const { editor } = this;
    const inserting =
      (insert: (xml: string) => XmlNode[]) =>
      (xml: string): XmlElement[] => {
        return insert(this.textOf(xml, 'the markup to insert')).map((added) => this.element(added));
      };
    return {
      ...this.queries(node),
      name: node.nodeName,
      get text() {
        return node.textContent;
      },
      attribute: (name) => node.getAttribute(name) ?? undefined,
      setAttribute: (name, value) => {
        editor.setAttribute(node, name, this.textOf(value, `the attribute ${name}`));
      },
      removeAttribute: (name) => {
        const attribute = node.attributeNode(name);
        if (attribute) editor.remove(attribute);
      },
      setText: (value) => {
        editor.setText(node, this.textOf(value, `the text of ${node.nodeName}`));
      },
      append: inserting((xml) => editor.append(node, xml)),
      insertBefore: inserting((xml) => editor.insertBeside(node, xml, 'before')),
      insertAfter: inserting((xml) => editor.insertBeside(node, xml, 'after')),
      remove: () => editor.remove(node),
    };
  }

  private textOf(value: unknown, what: string): string {
    if (isFilterValue(value)) return String(value);
    throw this.editor.refuse(`the value for ${what} is missing or not text`, 'Give a string, a number or a boolean.');
  }
}
