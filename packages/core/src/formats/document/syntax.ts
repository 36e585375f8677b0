import type { DocumentValue } from '../../api/filter-options';
import type { Limits } from '../../api/limits';
import { StowlineError } from '../../support/error';
import { lineAt } from '../text';
import type { Data } from './data';
import type { Step } from './path';
import type { Collection, Item } from './tree';

export type Format = 'properties' | 'XML' | 'YAML' | 'JSON' | 'TOML' | 'INI' | '.env';

export interface Reading {
  readonly file: string;
  readonly limits: Limits;
}

/** An item that is about to be written. */
export interface Request {
  readonly keys: readonly string[];
  readonly value: DocumentValue;
  readonly parent: Collection;
  /** The item that it replaces, whose spelling it follows. */
  readonly old?: Item;
  readonly file: string;
  readonly root: Collection;
  /** The indentation that one level adds in this file. */
  readonly step: string;
  canEncode(text: string): boolean;
  /** Throws, with the file and the path before the cause. */
  refuse(cause: string, hint: string): never;
  warn(cause: string): void;
}

/** What a format brings to the model. */
export interface Syntax {
  readonly name: Format;
  /** What a value costs in memory while it is parsed, in nodes of XML. */
  readonly weight: number;
  /** The lines of a value may be indented differently without changing it. */
  readonly indentsValues?: boolean;
  /** Values are text, and a dot is part of a key. */
  readonly isFlat?: boolean;
  /** Gives the list of the file's documents. */
  parse(text: string, reading: Reading): Collection;
  /** Where a path may be short for others: gives those that it may stand for in this text. */
  pathsIn?(text: string, file: string): (steps: Step[]) => Step[][];
  /** A map or a list is given empty: its items are asked for in turn. */
  createItem?(request: Request): Item;
  /** What parses and yet breaks readers, such as one key in two spellings. A merge must add none. */
  hazards?(file: Data): string[];
}

/** The cause must quote nothing of the file, which may hold secrets. */
export function malformed(format: string, file: string, text: string, offset: number, cause: string): StowlineError {
  return new StowlineError({
    code: 'DOCUMENT_MALFORMED',
    message: `${file}:${lineAt(text, offset)}: cannot read the ${format}: ${cause}.`,
    hint: 'Correct the file, or exclude it. If it holds placeholders, replace them in an earlier filter.',
  });
}

export function isList(value: DocumentValue): value is readonly DocumentValue[] {
  return Array.isArray(value);
}

export function membersOf(value: DocumentValue): [string[], DocumentValue][] {
  if (isList(value)) return value.map((member) => [[], member]);
  return typeof value === 'object' && value ? Object.entries(value).map(([key, member]) => [[key], member]) : [];
}

/** In double quotes, with the escapes that JSON, YAML and TOML share. `wide` spells a character beyond U+FFFF. */
export function doubleQuoted(value: string, canEncode: (text: string) => boolean, wide?: '\\U'): string {
  const hex = (code: number, width: number): string => code.toString(16).padStart(width, '0');
  return JSON.stringify(value).replace(/[^ -~]/gu, (character) => {
    if (!/[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/.test(character) && canEncode(character)) return character;
    if (wide && character.length > 1) return wide + hex(character.codePointAt(0) ?? 0, 8);
    return character.replace(/./gs, (unit) => `\\u${hex(unit.charCodeAt(0), 4)}`);
  });
}

/** Whether text can stand without escapes. Tabs and line endings are the caller's to judge. */
export function isPrintable(value: string, canEncode: (text: string) => boolean): boolean {
  return !/(?![\t\n])[\p{Cc}\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/u.test(value) && canEncode(value);
}

/** Those that occur more than once. */
export function repeated(names: Iterable<string>): string[] {
  const seen = new Set<string>();
  return [...names].filter((name) => seen.has(name) || !seen.add(name));
}
