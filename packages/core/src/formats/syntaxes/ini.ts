// Our own: INI has no standard, and no package gives ranges. It reads what Python, PHP, MySQL, git and systemd share.
import { basename } from 'node:path';
import { asFile, collect, endOfLine, type Span } from '../document/collect';
import type { Data } from '../document/data';
import { isList, isPrintable, malformed, type Request, repeated, type Syntax } from '../document/syntax';
import { type Collection, collection, type Item, item, type Scalar, scalar } from '../document/tree';
import { iniPaths, isPhpIni } from './ini-paths';

const blankOrComment = /^\s*(?:[#;]|$)/;
const assignment = /^([^=]*?(?=[ \t]*:[ \t])|[^=]*?(?=[ \t]*=)|[^:]*?(?=[ \t]*:))[ \t]*[=:][ \t]*/;
const looksLikeKey = /^\s*[\w. -]+=(?!=)/;
const quotedValue = /^(?:"((?:[^"\\\n]|\\.)*)"|'([^'\n]*)')([ \t]*[#;].*)?$/;
const inlineComment = /(?:^|[ \t]+)(?:;|#(?: |$)).*$/;
/** Readers that cut a value at `;` or `#`, and take quotes for quotes. Python and systemd do neither. */
const quotingDialect = /\.cnf$|^my\.ini$|gitconfig$/i;
const needsQuotes = /[#;="'\\]|^\s|\s$/;
/** PHP computes with these, which is meant only among constants, as in `E_ALL & ~E_NOTICE`. */
const needsQuotesInPhp = /^(?!(?:\bE_[A-Z_]+\b|[\d\s&|^~!()])+$).*[&|^~!()]/;

/** Readers differ on quotes and inline comments, so both count in the meaning, and neither in the value. */
function valueFrom(source: string): Scalar {
  const lines = source.split('\n').map((line) => line.trim());
  const quoted = quotedValue.exec(source);
  const text = lines.length > 1 ? lines.join('\n') : source.replace(inlineComment, '');
  return scalar(source, quoted ? (quoted[2] ?? quoted[1]?.replace(/\\(["\\])/g, '$1') ?? '') : text, lines.join('\n'));
}

const indentOf = (line: string): number => line.length - line.trimStart().length;

/** A value goes on after a backslash, as in systemd, or on lines that are indented deeper, as in Python. */
function endOfValue(text: string, lineStart: number, isEmpty: boolean): number {
  let end = endOfLine(text, lineStart);
  let last = text.slice(lineStart, end);
  const indent = indentOf(last);
  for (let at = end; at < text.length; ) {
    const line = text.slice(at + 1, endOfLine(text, at + 1));
    at += line.length + 1;
    if (blankOrComment.test(line)) continue;
    const isOwn = /^\s*\[.*\]\s*$/.test(line) || (!isEmpty && looksLikeKey.test(line));
    if (!/ \\$/.test(last) && (isOwn || (indentOf(line) <= indent && !last.endsWith('\\')))) break;
    [end, last] = [at, line];
  }
  return end - (last.length - last.trimEnd().length);
}

function parse(text: string, file: string): Collection {
  const top: Span[] = [];
  const sections: { name: string; start: number; headEnd: number; spans: Span[] }[] = [];
  for (let at = 0; at < text.length; at = endOfLine(text, at) + 1) {
    const line = text.slice(at, endOfLine(text, at));
    if (blankOrComment.test(line)) continue;
    const start = at + indentOf(line);
    const content = line.trimStart();
    if (content.startsWith('[')) {
      const header = /^\[(.+?)\](?=\s*(?:[#;]|$))/.exec(content);
      if (!header) throw malformed('INI', file, text, at, 'a line starts with [ and is no section header');
      sections.push({ name: header[1]?.trim() ?? '', start, headEnd: start + header[0].length, spans: [] });
      continue;
    }
    const bare = content.replace(inlineComment, '').trimEnd();
    const [head = bare, key = bare] = (/[=:]/.test(bare) && assignment.exec(content)) || [];
    if (!/[\p{L}\d*]/u.test(key)) throw malformed('INI', file, text, at, 'a line has no key');
    const valueStart = start + head.length;
    const end = head === key ? valueStart : Math.max(valueStart, endOfValue(text, at, head === content));
    const node = head === key ? scalar('', '', '\n') : valueFrom(text.slice(valueStart, end));
    (sections.at(-1)?.spans ?? top).push({ start, end, item: item([key], head, node) });
    at = end;
  }
  for (const { name, start, headEnd, spans } of sections) {
    const from = endOfLine(text, headEnd);
    const end = endOfLine(text, spans.at(-1)?.end ?? from);
    const node = collect('map', text, [from, end], spans, { open: text.slice(headEnd, from) });
    node.indent ??= '';
    top.push({ start, end, item: { ...item([name], text.slice(start, headEnd), node), isSection: true } });
  }
  return asFile(collect('map', text, [0, text.length], top, { opening: 'file', indent: '', header: [] }));
}

function spell(value: string, { old, parent, file, refuse, warn }: Request): string {
  const like = old?.node.kind === 'scalar' ? old.node.source : '';
  const quoted = quotedValue.exec(like);
  const comment = (quoted ? quoted[3] : like.includes('\n') ? '' : inlineComment.exec(like)?.[0]) ?? '';
  const after = comment.replace(/^\S/, ' $&');
  const [first = '', ...more] = value.split('\n');
  if (more.length === 0 && quoted?.[2] !== undefined && !value.includes("'")) return `'${value}'${after}`;
  const mustQuote = isPhpIni(file)
    ? needsQuotes.test(value) || needsQuotesInPhp.test(value)
    : quotingDialect.test(basename(file)) && needsQuotes.test(value);
  if (more.length === 0 && (quoted || mustQuote)) {
    return `"${value.replace(/["\\]/g, '\\$&')}"${after}`;
  }
  const isLost = (line: string): boolean => line !== line.trim();
  if (isLost(first) || more.some((line) => isLost(line) || blankOrComment.test(line))) {
    refuse('INI cannot hold space around a line of a value, nor a blank or comment line in it', 'Trim the value.');
  }
  const usesComments = parent.items.some(({ node }) => node.kind === 'scalar' && /\s[#;] /.test(node.source));
  if (usesComments && /(?:^|\s)[#;]/.test(value)) warn('its value holds # or ;, which starts a comment in this file');
  const indent = /\n([ \t]+)/.exec(like)?.[1] ?? `${parent.indent}    `;
  return [first + (more.length === 0 ? after : ''), ...more].join(`\n${indent}`);
}

function createItem(request: Request): Item {
  const { keys, value, parent, old, root, canEncode, refuse } = request;
  const name = keys.join('.');
  if (typeof value === 'object') {
    if (value === null || isList(value) || !parent.header) {
      refuse('INI has only sections, keys and text', 'Give a string, a number or a boolean, or a list of them.');
    }
    if (!/^[^\]\n]+$/.test(name)) refuse('INI cannot hold this section name', 'Leave out brackets and line endings.');
    return { ...item([name], `[${name}]`, collection('map', { indent: '' })), isSection: true };
  }
  const text = String(value);
  if (!isPrintable(name + text, canEncode)) {
    refuse("it holds a control character, or one that the file's encoding lacks", 'Remove it: INI has no escapes.');
  }
  if (!old && /^$|^[\s#;[]|[=\n]|:\s|\s$/.test(name)) refuse('INI cannot hold this key', 'Choose another name.');
  const document = root.items[0]?.node as Collection;
  const model = [parent, ...document.items.map(({ node }) => node)]
    .map((node) => node.kind === 'map' && node.items.findLast((one) => one.node.kind === 'scalar' && one.node.source))
    .find(Boolean);
  const equals = (model && /[ \t]?[=:][ \t]?(?=[ \t]*$)/.exec(model.head)?.[0]) || '=';
  const source = spell(text, request);
  const kept = old && !old.isSection && /[=:]\s*$/.test(old.head) ? old.head : name + equals;
  const head = source !== '' && / =$/.test(kept) ? `${kept} ` : kept;
  return item([name], head, { ...valueFrom(source), value: text });
}

function* namesIn(data: Data, path: string): Generator<string> {
  if (data.kind === 'list') for (const [index, one] of data.items.entries()) yield* namesIn(one, `${path}${index}.`);
  if (data.kind !== 'map') return;
  for (const [key, one] of data.entries) {
    yield path + key.toLowerCase();
    if (one.kind !== 'scalar') yield* namesIn(one, `${path}${key}.`);
  }
}

export const ini: Syntax = {
  name: 'INI',
  weight: 4,
  indentsValues: true,
  isFlat: true,
  parse: (text, { file }) => parse(text, file),
  pathsIn: iniPaths,
  createItem,
  hazards: (file) => repeated(namesIn(file, '')).map((name) => `the key ${name.replace(/^0\./, '')} twice`),
};
