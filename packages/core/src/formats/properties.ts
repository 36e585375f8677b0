// Reads as java.util.Properties does. Our own, because editing needs each logical line as it was written.
import { isUtf8 } from 'node:buffer';
import { StowlineError } from '../support/error';
import { type DecodedText, decodeText, type Line, splitLines } from './text';

/** A logical line: its text includes any continuation lines. Comments and blank lines have no entry. */
export interface PropertiesLine extends Line {
  readonly entry?: PropertiesEntry;
  /** The file ends while this line is still being continued. */
  readonly isOpen?: boolean;
}

export interface PropertiesEntry {
  readonly key: string;
  readonly value: string;
  /** What a new value is written after: indentation, key and separator. */
  readonly lead: string;
}

/** Java reads bytes as Latin-1, so that is the fallback here rather than Windows-1252. */
export function decodeProperties(bytes: Uint8Array, file: string, encoding?: string): Promise<DecodedText> {
  return decodeText(bytes, { file, encoding: encoding ?? (isUtf8(bytes) ? 'utf-8' : 'iso-8859-1') });
}

/** `file` is for the error about a malformed `\u` escape. */
export function parseProperties(text: string, file = 'The properties text'): Map<string, string> {
  return valuesOf(readPropertiesLines(text, file));
}

export function valuesOf(lines: readonly PropertiesLine[]): Map<string, string> {
  const values = new Map<string, string>();
  for (const { entry } of lines) if (entry) values.set(entry.key, entry.value);
  return values;
}

export function readPropertiesLines(text: string, file: string): PropertiesLine[] {
  const physical = splitLines(text);
  const lines: PropertiesLine[] = [];
  let raw = '';
  let logical = '';
  let firstLine = 1;
  for (const [index, line] of physical.entries()) {
    const content = line.text.replace(/^[ \t\f]+/, '');
    const isBlankOrComment = logical === '' && /^([#!]|$)/.test(content);
    const continues = !isBlankOrComment && endsInEscape(content);
    if (!isBlankOrComment) logical += continues ? content.slice(0, -1) : content;
    raw += line.text;
    if (continues && index < physical.length - 1) {
      raw += line.ending;
      continue;
    }
    // A lone backslash at the very end defines the empty key in Java, unless CRLF follows it.
    const isEntry = !isBlankOrComment && (logical !== '' || line.ending !== '\r\n');
    const entry = isEntry ? readEntry(logical, raw, `${file}:${firstLine}`) : undefined;
    lines.push({ text: raw, ending: line.ending, entry, isOpen: continues });
    raw = '';
    logical = '';
    firstLine = index + 2;
  }
  return lines;
}

function endsInEscape(content: string): boolean {
  let start = content.length;
  while (content[start - 1] === '\\') start--;
  return (content.length - start) % 2 === 1;
}

function readEntry(logical: string, raw: string, location: string): PropertiesEntry {
  let keyEnd = 0;
  while (keyEnd < logical.length && !' \t\f=:'.includes(logical.charAt(keyEnd))) {
    keyEnd += logical[keyEnd] === '\\' ? 2 : 1;
  }
  const key = logical.slice(0, keyEnd);
  const separator = /^[ \t\f]*[=:]?[ \t\f]*/.exec(logical.slice(keyEnd))?.[0] ?? '';
  const indent = /^[ \t\f]*/.exec(raw)?.[0] ?? '';
  return {
    key: resolveEscapes(key, location),
    value: resolveEscapes(logical.slice(keyEnd + separator.length), location),
    lead: indent + key + (separator || '='),
  };
}

const escapedCharacters: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', f: '\f' };
const escapeLetters: Readonly<Record<string, string>> = { '\t': 't', '\n': 'n', '\r': 'r', '\f': 'f' };

function resolveEscapes(text: string, location: string): string {
  return text.replace(/\\(u[0-9a-fA-F]{4}|.)/gs, (_, escaped: string) => {
    if (escaped.length > 1) return String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
    if (escaped !== 'u') return escapedCharacters[escaped] ?? escaped;
    throw new StowlineError({
      code: 'PROPERTIES_MALFORMED',
      message: `${location}: \\u is not followed by four hexadecimal digits, so Java cannot read this file.`,
      hint: 'Double the backslash if it is meant literally, as in C:\\\\users.',
    });
  });
}

/** Says which characters beyond ASCII may be written as they are. */
export type Writable = (character: string) => boolean;

export function escapeKey(key: string, isWritable?: Writable): string {
  return escapeUnprintable(key.replace(/[\\ =:]|^[#!]/g, '\\$&'), isWritable);
}

export function escapeValue(value: string, isWritable?: Writable): string {
  return escapeUnprintable(value.replace(/\\|^[ =:]/g, '\\$&'), isWritable);
}

function escapeUnprintable(text: string, isWritable?: Writable): string {
  return text.replace(/[^ -~]/gu, (character) => {
    const letter = escapeLetters[character];
    if (letter) return `\\${letter}`;
    if (character >= '\xa0' && isWritable?.(character)) return character;
    return character.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`);
  });
}
