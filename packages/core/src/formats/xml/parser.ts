import { strayByte } from '../../support/codecs';
import { StowlineError } from '../../support/error';
import { lineAt } from '../text';
import { Entities, type Fail, forbiddenCharacter } from './entities';
import { AttributeNode, ElementNode, NodeType, OtherNode, TextNode, type XmlNode } from './node';

export interface ParseOptions {
  /** Names the text in errors. */
  readonly file: string;
  readonly maxDepth: number;
  readonly maxNodes?: number;
  /** Receives the document's declarations, so that markup added later can use them. */
  readonly entities?: Entities;
}

const space = '[ \\t\\r\\n]';
const nameStart = ':A-Z_a-z\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\u02ff\\u0370-\\u1fff\\u2070-\\u218f\\u2c00-\\ufffd';
const name = `[${nameStart}][${nameStart}\\d.\\xb7\\u0300-\\u036f-]*`;
const wholeName = new RegExp(`^${name}$`);
const sticky = (source: string): RegExp => new RegExp(source, 'y');
const tokens = {
  space: sticky(`${space}+`),
  declaration: sticky(`<\\?xml${space}[^<>]*\\?>`),
  instruction: sticky(`<\\?(${name})(?=${space}|\\?>)`),
  startTag: sticky(`<(${name})`),
  attribute: sticky(`${space}+(${name})${space}*=${space}*(["'])`),
  tagEnd: sticky(`${space}*/?>`),
  endTag: sticky(`</(${name})${space}*>`),
  text: /[^<]+/y,
  entity: sticky(`<!ENTITY${space}+(${name})${space}+(["'])`),
  inDoctype: /"[^"]*"|'[^']*'|[^"'<>[\]]+|[<>[\]]/y,
};

export function isXmlName(candidate: string): boolean {
  return wholeName.test(candidate);
}

/** `writeXml` of the result gives the same text again. Errors give a line and quote no content. */
export function parseXml(text: string, options: ParseOptions): XmlNode {
  return new Parser(text, options).read(false);
}

/** Markup as it may stand within an element. The nodes are the children of the result. */
export function parseXmlFragment(text: string, options: ParseOptions): XmlNode {
  return new Parser(text, options).read(true);
}

class Parser {
  private at = 0;
  private nodes = 0;
  private readonly entities: Entities;
  private readonly known = new Map<string, string>();

  constructor(
    private readonly text: string,
    private readonly options: ParseOptions,
  ) {
    this.entities = options.entities ?? new Entities();
  }

  private readonly fail: Fail = (cause, limitHint) => {
    const message = `${this.options.file}:${lineAt(this.text, this.at)}: cannot read the XML: ${cause}.`;
    if (limitHint) throw new StowlineError({ code: 'LIMIT_EXCEEDED', message, hint: limitHint });
    const hint = 'Correct the XML, or exclude the file. If it holds placeholders, replace them in an earlier filter.';
    throw new StowlineError({ code: 'XML_MALFORMED', message, hint });
  };

  read(isFragment: boolean): XmlNode {
    const forbidden = this.text.replace(strayByte, '?').search(forbiddenCharacter);
    if (forbidden >= 0) {
      this.at = forbidden;
      this.fail('it holds a control character that XML forbids');
    }
    const document: XmlNode = new OtherNode(NodeType.document, '#document');
    let parent = document;
    let depth = 0;
    let hasRoot = false;
    for (;;) {
      const isOutside = depth === 0 && !isFragment;
      const lead = isOutside ? this.readProlog(hasRoot) : '';
      if (this.at === this.text.length) {
        document.close = lead;
        break;
      }
      if (this.sees('</')) {
        const tag = this.take(tokens.endTag);
        if (!tag || tag[1] !== parent.nodeName) {
          this.fail(depth > 0 ? `expected </${parent.nodeName}>` : 'an end tag closes nothing');
        }
        parent.close = this.shared(tag[0]);
        parent = parent.parentNode ?? document;
        depth--;
        continue;
      }
      if (isOutside && (!this.sees('<') || this.sees('<![CDATA['))) this.fail('there is text outside the root element');
      const node = this.readNode();
      if (lead !== '') node.lead = lead;
      parent.insertBefore(node, null);
      this.nodes += 1 + node.writtenAttributes.length;
      if (this.nodes > (this.options.maxNodes ?? Number.POSITIVE_INFINITY)) {
        this.fail('it has more nodes than the limit', 'If there is memory for it, raise `limits.documentNodes`.');
      }
      if (node.nodeType !== NodeType.element) continue;
      if (isOutside && hasRoot) this.fail('there is a second root element');
      if (depth >= this.options.maxDepth)
        this.fail('elements nest deeper than the limit', 'If the file is genuine, raise `limits.xmlDepth`.');
      hasRoot = true;
      if (node.raw.endsWith('/>')) continue;
      parent = node;
      depth++;
    }
    if (depth > 0) this.fail(`<${parent.nodeName}> is not closed`);
    if (!hasRoot && !isFragment) this.fail('there is no root element');
    return document;
  }

  private readProlog(hasRoot: boolean): string {
    const start = this.at;
    this.take(tokens.space);
    if (start === 0 && this.take(tokens.declaration)) this.take(tokens.space);
    if (!hasRoot && !this.entities.hasDoctype && this.sees('<!DOCTYPE')) {
      this.readDoctype();
      this.take(tokens.space);
    }
    return this.text.slice(start, this.at);
  }

  private readDoctype(): void {
    this.entities.hasDoctype = true;
    let inSubset = false;
    for (;;) {
      const entity = this.take(tokens.entity);
      if (entity) this.entities.declare(entity[1] ?? '', this.takeUntil(entity[2] ?? '', 'an entity'));
      else if (this.sees('<!--') || this.sees('<?')) this.readNode();
      else {
        const token = this.take(tokens.inDoctype)?.[0] ?? this.fail('the DOCTYPE is not closed');
        if (token === '>' && !inSubset) return;
        if (token === '[' || token === ']') inSubset = token === '[';
      }
    }
  }

  private readNode(): XmlNode {
    const start = this.at;
    if (!this.sees('<') || this.sees('<![CDATA[')) return this.readText();
    if (this.sees('<!--')) {
      this.at += '<!--'.length;
      const value = this.takeUntil('--', 'a comment');
      if (!this.sees('>')) this.fail('a comment holds --');
      return new OtherNode(NodeType.comment, '#comment', value, this.text.slice(start, ++this.at));
    }
    const target = this.take(tokens.instruction)?.[1];
    if (target === undefined) return this.readStartTag();
    if (target.toLowerCase() === 'xml') this.fail('the XML declaration is malformed or not at the start');
    const value = this.takeUntil('?>', 'a processing instruction').trimStart();
    return new OtherNode(NodeType.instruction, target, value, this.text.slice(start, this.at));
  }

  /** Text and CDATA sections in a row are one node, as XPath has it. */
  private readText(): XmlNode {
    const start = this.at;
    let value = '';
    for (;;) {
      const text = this.take(tokens.text)?.[0] ?? '';
      if (text.includes(']]>')) this.fail('text holds ]]>');
      value += this.entities.resolve(text.replace(/\r\n?/g, '\n'), this.fail);
      if (!this.sees('<![CDATA[')) {
        const raw = this.shared(this.text.slice(start, this.at));
        return new TextNode(value === raw ? raw : this.shared(value), raw);
      }
      this.at += '<![CDATA['.length;
      value += this.takeUntil(']]>', 'a CDATA section').replace(/\r\n?/g, '\n');
    }
  }

  private readStartTag(): XmlNode {
    const tagName = this.take(tokens.startTag)?.[1] ?? this.fail('a < starts no tag and should be written &lt;');
    const element = new ElementNode(this.shared(tagName));
    const attributes = new Map<string, XmlNode>();
    for (let match = this.take(tokens.attribute); match; match = this.take(tokens.attribute)) {
      const [lead, attributeName = '', quote = ''] = match;
      if (attributes.has(attributeName)) this.fail(`<${tagName}> has the attribute ${attributeName} twice`);
      const raw = this.takeUntil(quote, 'an attribute');
      if (raw.includes('<')) this.fail(`the attribute ${attributeName} holds a < or lacks its closing quote`);
      const value = this.entities.resolve(raw.replace(/\r\n|[\t\r\n]/g, ' '), this.fail);
      const attribute = new AttributeNode(element, this.shared(attributeName), this.shared(lead), quote, value, raw);
      attributes.set(attributeName, attribute);
    }
    if (attributes.size > 0) element.writtenAttributes = Array.from(attributes.values()).slice();
    element.raw = this.shared(this.take(tokens.tagEnd)?.[0] ?? this.fail(`the tag <${tagName}> is malformed`));
    return element;
  }

  /** Names and indentation repeat throughout a file, and one copy of each will do. */
  private shared(text: string): string {
    const known = this.known.get(text);
    if (known === undefined && this.known.size < 10_000) this.known.set(text, text);
    return known ?? text;
  }

  private sees(start: string): boolean {
    return this.text.startsWith(start, this.at);
  }

  private take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.text);
    if (match) this.at = token.lastIndex;
    return match;
  }

  private takeUntil(end: string, what: string): string {
    const start = this.at;
    const found = this.text.indexOf(end, start);
    if (found < 0) this.fail(`${what} is not closed`);
    this.at = found + end.length;
    return this.text.slice(start, found);
  }
}
