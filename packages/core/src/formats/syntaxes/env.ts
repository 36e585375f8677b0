// Our own, as dotenv gives no ranges. It reads what dotenv and a POSIX shell read.
import { basename } from 'node:path';
import { singleQuoted } from '../../support/shell-word';
import { asFile, collect, endOfLine, type Span } from '../document/collect';
import type { Data } from '../document/data';
import { isPrintable, malformed, type Request, type Syntax } from '../document/syntax';
import { type Collection, type Item, item, type Scalar, scalar } from '../document/tree';

const name = '[\\p{L}\\p{M}\\d_.-]+';
const blank = /(?:\s+|#.*)*/y;
const assignment = new RegExp(`(?:export[ \\t]+)?(${name})(?:[ \\t]*=(?:[ \\t]+(?=[^\\s#]))?|(?=[ \\t]*$))`, 'muy');
const quoted = /(?:'[^']*'|"[^"\\]*(?:\\[\s\S][^"\\]*)*"|\\')+(?=[ \t]*(?:#.*)?$)|`[^`]*`(?=[ \t]*(?:#.*)?$)/my;
const unquoted = /(?:[^\s\\]+|\\\n?|[ \t]+(?=[^\s#]))*/y;
const piece = /'([^']*)'|"([^"\\]*(?:\\[\s\S][^"\\]*)*)"|\\(')|`([^`]*)`/g;
const escapes: Readonly<Record<string, string>> = { n: '\n', r: '\r', '\n': '' };

function take(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function valueFrom(source: string): Scalar {
  const unescaped = (text: string): string => text.replace(/\\([nr\n"\\$`])/g, (_, key) => escapes[key] ?? key);
  const value =
    take(quoted, source, 0)?.[0] === source
      ? source.replace(piece, (_, single, double, quote, ticked) => single ?? quote ?? ticked ?? unescaped(double))
      : source;
  // With these, the quotes decide what a reader makes of the value.
  return /[$\\`]|^[^'"].*#/.test(source) ? scalar(source, value, source) : scalar(source, value);
}

function parse(text: string, file: string): Collection {
  const spans: Span[] = [];
  const skipBlank = (from: number): number => from + (take(blank, text, from)?.[0].length ?? 0);
  for (let start = skipBlank(0); start < text.length; ) {
    const [head, key] = take(assignment, text, start) ?? [];
    if (!head || !key) throw malformed('.env file', file, text, start, 'a line is not of the form NAME=value');
    const valueStart = start + head.length;
    const source = (take(quoted, text, valueStart) ?? take(unquoted, text, valueStart))?.[0] ?? '';
    const end = valueStart + source.length;
    spans.push({ start, end, item: item([key], head, head.includes('=') ? valueFrom(source) : scalar('', null)) });
    start = skipBlank(endOfLine(text, end));
  }
  return asFile(collect('map', text, [0, text.length], spans, { opening: 'file', indent: '' }));
}

function isForShell({ file, parent }: Request): boolean {
  const hasShellWords = parent.items.some(({ head, lead }) => /^export\s/.test(head) || lead.startsWith('\n#!'));
  return hasShellWords || !/(?:^|\.)env(?:$|\.(?!sh$))/i.test(basename(file));
}

/** In a spelling that dotenv and a shell read alike, wherever there is one. */
function spell(value: string, request: Request): string {
  const like = request.old?.node.kind === 'scalar' ? request.old.node.source.charAt(0) : '';
  const fitsDouble = !/["\\$`\r]/.test(value);
  if (like === '"' && fitsDouble) return `"${value}"`;
  if (!/["'`]/.test(like) && /^[\p{L}\d_./:@%+,=-]*$/u.test(value)) return value;
  if (!/['\r]/.test(value)) return `'${value}'`;
  if (fitsDouble) return `"${value}"`;
  if (isForShell(request) && !value.includes('\r')) return singleQuoted(value);
  const forDotenv = [
    !/"|\\[nr]|\\$/.test(value) && `"${value.replaceAll('\r', '\\r')}"`,
    !/[`\r]/.test(value) && `\`${value}\``,
  ].find(Boolean);
  if (!forDotenv || isForShell(request)) {
    return request.refuse('a .env file has no quotes that hold this value', 'Encode it, as Base64 for example.');
  }
  request.warn('its value is quoted for dotenv, and a shell would read it otherwise: do not source this file');
  return forDotenv;
}

function createItem(request: Request): Item {
  const { keys, value, parent, old, canEncode, refuse } = request;
  const key = keys.join('.');
  if (typeof value === 'object') refuse('a .env file holds only text', 'Give a string, a number or a boolean.');
  if (!new RegExp(`^${name}$`, 'u').test(key)) refuse('this is no name of a variable', 'Use letters, digits and _.');
  const text = String(value);
  if (!isPrintable(text.replaceAll('\r', ''), canEncode)) {
    refuse("it holds a control character, or one that the file's encoding lacks", 'Remove it, or encode the value.');
  }
  const exported = /^export\s/.test((old ?? parent.items.at(-1))?.head ?? '') ? 'export ' : '';
  const head = old?.head.includes('=') ? old.head : `${exported}${key}=`;
  return item([key], head, { ...valueFrom(spell(text, request)), value: text });
}

function* earlyUses(file: Data): Generator<string> {
  const [document] = file.kind === 'list' ? file.items : [];
  if (document?.kind !== 'map') return;
  const toCome = new Set(document.entries.keys());
  for (const [key, data] of document.entries) {
    toCome.delete(key);
    if (data.kind !== 'scalar' || data.source.startsWith("'")) continue;
    for (const [, used = ''] of data.source.matchAll(/\$\{?(\w+)/g)) {
      if (toCome.has(used)) yield `${key} before ${used}, which it uses`;
    }
  }
}

export const env: Syntax = {
  name: '.env',
  weight: 4,
  isFlat: true,
  parse: (text, { file }) => parse(text, file),
  createItem,
  hazards: (file) => [...earlyUses(file)],
};
