import { invalid } from '../../support/check-options';

export type Attributes = Readonly<Record<string, string | false | undefined>>;

const entities: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

export function escaped(text: string): string {
  if (/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u.test(text)) {
    throw invalid(`${JSON.stringify(text)} holds a character that XML forbids.`, 'Remove the control character.');
  }
  return text.replace(/[&<>"\t\n\r]/g, (character) => entities[character] ?? `&#${character.charCodeAt(0)};`);
}

export function startTag(name: string, attributes: Attributes): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    typeof value === 'string' ? ` ${key}="${escaped(value)}"` : '',
  );
  return `<${name}${written.join('')}`;
}

export function element(name: string, attributes: Attributes, children: readonly string[][] = []): string[] {
  const lines = children.flat().map((line) => `  ${line}`);
  const start = startTag(name, attributes);
  return lines.length === 0 ? [`${start}/>`] : [`${start}>`, ...lines, `</${name}>`];
}

/** No lines for a text that is undefined. */
export function textElement(name: string, text: string | undefined): string[] {
  return text === undefined ? [] : [`<${name}>${escaped(text)}</${name}>`];
}

/** No lines where it would be empty. */
export function listElement(name: string, children: readonly string[][]): string[] {
  return children.flat().length === 0 ? [] : element(name, {}, children);
}

export function xmlDocument(root: readonly string[]): Buffer {
  return Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>\n${root.join('\n')}\n`);
}
