import type { Limits } from '../api/limits';
import { errorMessage, StowlineError } from '../support/error';

/** Plain data, so that it can be cached as JSON. */
export interface XmlElement {
  /** With its prefix. */
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: readonly XmlElement[];
  readonly text: string;
}

/** A node of fast-xml-parser's ordered output: one key for the name, and `:@` for attributes. */
type OrderedNode = Record<string, unknown>;

const entities: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export function invalidDescriptor(file: string, cause: string): StowlineError {
  return new StowlineError({
    code: 'INVALID_DESCRIPTOR',
    message: `${file}: ${cause}`,
    hint: 'Correct the file and publish it again, or choose another revision.',
  });
}

/** Entities that a DOCTYPE declares stay as written, so none can expand without bound. */
export function decodeEntities(text: string): string {
  return text.replace(/&(?:(amp|lt|gt|quot|apos)|#(x[\da-fA-F]{1,6}|\d{1,7}));/g, (whole, name, code) => {
    if (name) return entities[name] ?? whole;
    const point = Number(code.startsWith('x') ? `0${code}` : code);
    return point <= 0x10ffff ? String.fromCodePoint(point) : whole;
  });
}

function toElement(name: string, nodes: readonly OrderedNode[], rawAttributes: unknown): XmlElement {
  const attributes: Record<string, string> = {};
  for (const [key, value] of Object.entries(rawAttributes ?? {})) {
    attributes[key.slice(1)] = decodeEntities(String(value).replace(/\r\n|[\t\n\r]/g, ' ')).trim();
  }
  const children: XmlElement[] = [];
  let text = '';
  for (const node of nodes) {
    const key = Object.keys(node).find((candidate) => candidate !== ':@') ?? '';
    if (key === '#text') text += decodeEntities(String(node[key]));
    else if (key === '#cdata') text += (node[key] as OrderedNode[])[0]?.['#text'] ?? '';
    else children.push(toElement(key, node[key] as OrderedNode[], node[':@']));
  }
  return { name, attributes, children, text: text.trim() };
}

export async function parseXml(bytes: Buffer, file: string, limits: Limits): Promise<XmlElement> {
  const [{ XMLParser, XMLValidator }, { decodeXml }] = await Promise.all([
    import('fast-xml-parser'),
    import('../formats/text'),
  ]);
  const text = (await decodeXml(bytes, file)).text.trimStart();
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    throw invalidDescriptor(file, `line ${verdict.err.line} is not well-formed XML: ${verdict.err.msg.slice(0, 200)}`);
  }
  const parser = new XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: '@',
    ignoreDeclaration: true,
    ignorePiTags: true,
    parseTagValue: false,
    trimValues: false,
    processEntities: false,
    cdataPropName: '#cdata',
    jPath: false,
    maxNestedTags: limits.xmlDepth,
  });
  try {
    const [root] = toElement('', parser.parse(text), undefined).children;
    if (root) return root;
  } catch (error) {
    throw invalidDescriptor(file, errorMessage(error));
  }
  throw invalidDescriptor(file, 'it holds no XML element.');
}

export function childrenNamed(element: XmlElement | undefined, name: string): XmlElement[] {
  return element?.children.filter((child) => child.name === name) ?? [];
}

/** The first element down a path of names. */
export function childAt(element: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  return path.reduce((parent, name) => parent?.children.find((child) => child.name === name), element);
}

/** Undefined for an element that is absent or empty. */
export function textAt(element: XmlElement | undefined, ...path: string[]): string | undefined {
  return childAt(element, ...path)?.text || undefined;
}
