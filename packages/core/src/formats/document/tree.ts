// The one model of a structured document. The tree owns every character of its text, so that writing it gives the
// same text again, and an edit or a merge changes only what it touches. Lines end in \n here, whatever the file has.
import type { Data } from './data';

export type Plain = string | number | boolean | null;

interface Common {
  /** YAML's anchor and tag, which are written in the head of the item. */
  tag?: string;
  /** What `dataOf` last found. */
  data?: Data;
}

export interface Scalar extends Common {
  readonly kind: 'scalar';
  source: string;
  readonly value: Plain;
  /** The same for two spellings only if every reader of the format takes them for the same value. */
  readonly meaning: string;
  /** What a YAML alias stands for. */
  readonly alias?: Item;
}

export interface Collection extends Common {
  readonly kind: 'map' | 'list';
  /** The opening bracket, or the comment after the key of a YAML block. */
  open: string;
  items: Item[];
  /** Comments and space after the last item. */
  tail: string;
  close: string;
  /** That of the items, if they have lines of their own. */
  indent: string | undefined;
  hasCommas?: boolean;
  endsInComma?: boolean;
  /** No line ends before the first item: it starts the `file`, or stands `inline`, as after a dash in YAML. */
  opening?: 'file' | 'inline';
  /** Written in place of the items when there are none. */
  whenEmpty?: string;
  /** `documents`: the file, as a list of them. `elements`: XML's children. `tables`: TOML's `[[name]]`. */
  role?: 'documents' | 'elements' | 'tables';
  /** In TOML, where sections may follow: the keys that their headers start with. */
  header?: readonly string[];
}

export type Node = Scalar | Collection;

/** Written as `lead head node foot beforeComma , beside`. */
export interface Item {
  /** None in a list; several for TOML's `a.b = 1`. */
  readonly keys: readonly string[];
  /** From the end of the line before: comments, blank lines and indentation. */
  lead: string;
  /** The key and its separator, or the dash. */
  head: string;
  node: Node;
  foot?: string;
  beforeComma?: string;
  /** The rest of the last line. */
  beside: string;
  /** It takes in all keys that follow it, so it must come after its parent's own. */
  isSection?: boolean;
}

export function scalar(source: string, value: Plain, meaning = meaningOf(source, value)): Scalar {
  return { kind: 'scalar', source, value, meaning };
}

function meaningOf(source: string, value: Plain): string {
  if (value === null) return 'null';
  return typeof value === 'string' ? `"${value}` : source;
}

export function collection(kind: Collection['kind'], layout: Partial<Collection> = {}): Collection {
  return { kind, open: '', items: [], tail: '', close: '', indent: undefined, ...layout };
}

export function item(keys: readonly string[], head: string, node: Node): Item {
  return { keys, lead: '', head, node, beside: '' };
}

export function write(node: Node): string {
  if (node.kind === 'scalar') return node.source;
  const { items, opening, indent = '' } = node;
  const parts: string[] = [];
  let isInComment = false;
  const startAfterComment = (text: string): string => (isInComment && !text.startsWith('\n') ? `\n${text}` : text);
  for (const [index, { lead, head, node: value, foot = '', beforeComma = '', beside }] of items.entries()) {
    const comma = node.hasCommas && (index < items.length - 1 || node.endsInComma) ? ',' : '';
    parts.push(startAfterComment(lead) + head + write(value) + foot + beforeComma + comma + beside);
    isInComment = beside.trim() !== '';
  }
  const body = parts.join('') + (node.close === '' ? node.tail : startAfterComment(node.tail));
  if (items.length === 0 && node.whenEmpty) return node.whenEmpty + node.open + body;
  if (opening === 'inline' && items[0]?.lead === `\n${indent}`) return body.slice(indent.length + 1);
  const startsLine = opening === 'file' || (opening === 'inline' && indent === '');
  return node.open + (startsLine ? body.replace(/^\n/, '') : body) + node.close;
}

/** Moves the lines after the first. Empty ones stay empty, but for a last one that something is about to follow. */
export function shiftText(text: string, from: string, to: string, isFollowed = true): string {
  if (!text.includes('\n')) return text;
  return text
    .split('\n')
    .map((line, index, { length }) => {
      const stays = index === 0 || !line.startsWith(from) || (line === '' && !(isFollowed && index === length - 1));
      return stays ? line : to + line.slice(from.length);
    })
    .join('\n');
}

/** A copy of the item at another indentation. `movesValues` where the format ignores the indentation within values. */
export function shift(original: Item, from: string, to: string, movesValues: boolean): Item {
  const move = (text: string): string => shiftText(text, from, to);
  const moveItem = ({ node, ...rest }: Item): Item => ({
    ...rest,
    lead: move(rest.lead),
    head: move(rest.head),
    node:
      node.kind === 'scalar'
        ? { ...node, source: movesValues ? shiftText(node.source, from, to, false) : node.source }
        : {
            ...node,
            items: node.items.map(moveItem),
            tail: move(node.tail),
            indent: node.indent === undefined ? undefined : move(`\n${node.indent}`).slice(1),
          },
  });
  return from === to ? original : moveItem(original);
}
