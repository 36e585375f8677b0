// Our own, as no library looks for many texts at once in all their escaped forms.
import { windows1252 } from '../codecs';
import { escapeOpeners, readingsAt } from './spellings';

/** From and to, as offsets in a text. */
export type Span = readonly [number, number];

export interface Found {
  readonly secret: string;
  readonly span: Span;
}

/** A text that gives these secrets away. */
interface Form {
  readonly text: string;
  readonly secrets: string[];
}

/** Where forms with a common start go on. One that shares no more with another is a leaf, however long it is. */
interface Branch {
  readonly next: Map<number, Branch | Form>;
  ending?: Form;
}

interface Position {
  readonly node: Branch | Form;
  /** How much of the form has been read. */
  readonly depth: number;
  readonly at: number;
}

const replacementCharacter = 0xfffd;
const opensEscape = new Uint8Array(0x10000);
for (const character of escapeOpeners) opensEscape[character.charCodeAt(0)] = 1;
opensEscape[replacementCharacter] = 1;

/** A short text, a plain word or a number also turns up where it is not the secret. */
export function isDistinctive(secret: string): boolean {
  return secret.length >= 12 || (secret.length >= 6 && !/^(\p{Lu}?\p{Ll}+|\p{Lu}+|\d+)$/u.test(secret));
}

/** What base64 makes of a text at each of its three alignments, less the characters that depend on its neighbours. */
function base64Forms(secret: string): string[] {
  const bytes = Buffer.from(secret);
  return [0, 1, 2].map((lead) =>
    Buffer.concat([Buffer.alloc(lead), bytes])
      .toString('base64')
      .slice(Math.ceil((lead * 4) / 3), Math.floor(((lead + bytes.length) * 4) / 3)),
  );
}

/** In Windows-1252, neighbours such as `ß§` are one character to a reader of UTF-8, and so not one unknown each. */
function misreadForms(text: string): string[] {
  const bytes = windows1252.encode(text);
  const misread = bytes.toString();
  return misread.length !== text.length && windows1252.decode(bytes) === text ? [misread] : [];
}

function formsOf(secret: string): Set<string> {
  const lines = secret.split(/[\r\n]+/).map((line) => line.trim());
  const parts = lines.filter((line) => isDistinctive(line) && !/^-----.*-----$/.test(line));
  const plain = [secret.trim(), ...parts];
  return new Set([...plain, ...plain.flatMap(misreadForms), ...(isDistinctive(secret) ? base64Forms(secret) : [])]);
}

function follow(node: Branch | Form, depth: number, code: number): Branch | Form | undefined {
  if ('next' in node) return node.next.get(code);
  return node.text.charCodeAt(depth) === code ? node : undefined;
}

/** The ways on from a character that need not mean itself. */
function escapedWays(text: string, { node, depth, at }: Position): Position[] {
  if (text.charCodeAt(at) === replacementCharacter) {
    // A legacy code page read as UTF-8: this may have been any character beyond ASCII.
    const ways = 'next' in node ? [...node.next] : [[node.text.charCodeAt(depth), node] as const];
    return ways.filter(([code]) => code > 127).map(([, next]) => ({ node: next, depth: depth + 1, at: at + 1 }));
  }
  const ways: Position[] = [];
  for (const [meant, end] of readingsAt(text, at)) {
    let next: Branch | Form | undefined = node;
    for (let unit = 0; next && unit < meant.length; unit++) next = follow(next, depth + unit, meant.charCodeAt(unit));
    if (next) ways.push({ node: next, depth: depth + meant.length, at: end });
  }
  return ways;
}

/**
 * Finds secrets wherever they stand: escaped, and if they are distinctive, also line by line and in base64. They share
 * a prefix tree, so the time that a text takes does not grow with their number.
 */
export class SecretSearch {
  private readonly root: Branch = { next: new Map() };
  private readonly forms = new Map<string, Form>();
  private readonly opensForm = opensEscape.slice();
  /** The characters beyond ASCII that the secrets have. */
  readonly wideCharacters = new Set<string>();

  constructor(secrets: Iterable<string> = []) {
    for (const secret of secrets) this.add(secret);
  }

  add(secret: string): void {
    for (const character of secret.match(/\P{ASCII}/gu) ?? []) this.wideCharacters.add(character);
    for (const text of formsOf(secret)) {
      const known = this.forms.get(text);
      if (known) known.secrets.push(secret);
      else if (text !== '') this.insert({ text, secrets: [secret] });
    }
  }

  /** In the order of the text. */
  find(text: string): Found[] {
    const found: Found[] = [];
    const lastEnds = new Map<Form, number>();
    for (let start = 0; start < text.length; start++) {
      if (!this.opensForm[text.charCodeAt(start)]) continue;
      const ends = this.endsFrom(text, start);
      if (!ends) continue;
      for (const [form, end] of ends) {
        if (start < (lastEnds.get(form) ?? 0)) continue;
        lastEnds.set(form, end);
        for (const secret of form.secrets) found.push({ secret, span: [start, end] });
      }
    }
    return found;
  }

  private insert(form: Form): void {
    this.forms.set(form.text, form);
    this.opensForm[form.text.charCodeAt(0)] = 1;
    let branch = this.root;
    for (let depth = 0; depth < form.text.length; depth++) {
      const code = form.text.charCodeAt(depth);
      let next = branch.next.get(code);
      if (!next) {
        branch.next.set(code, form);
        return;
      }
      if (!('next' in next)) {
        const leaf = next;
        next = { next: new Map() };
        if (leaf.text.length === depth + 1) next.ending = leaf;
        else next.next.set(leaf.text.charCodeAt(depth + 1), leaf);
        branch.next.set(code, next);
      }
      branch = next;
    }
    branch.ending = form;
  }

  /** The forms that start here, each with its farthest end. */
  private endsFrom(text: string, start: number): Map<Form, number> | undefined {
    let ends: Map<Form, number> | undefined;
    // A row of backslashes can be read in very many ways, most of which meet again.
    let seen: Map<Branch | Form, Set<string>> | undefined;
    const open: Position[] = [{ node: this.root, depth: 0, at: start }];
    for (let position = open.pop(); position; position = open.pop()) {
      let { depth, at } = position;
      for (let node: Branch | Form | undefined = position.node; node; depth++, at++) {
        const form = 'next' in node ? node.ending : node.text.length === depth ? node : undefined;
        if (form) ends = (ends ?? new Map<Form, number>()).set(form, Math.max(at, ends?.get(form) ?? 0));
        if (at >= text.length || form === node) break;
        const code = text.charCodeAt(at);
        if (!opensEscape[code]) {
          node = follow(node, depth, code);
          continue;
        }
        for (const way of escapedWays(text, { node, depth, at })) {
          seen ??= new Map();
          const places = seen.get(way.node) ?? new Set();
          const place = `${way.depth} ${way.at}`;
          if (!places.has(place)) open.push(way);
          seen.set(way.node, places.add(place));
        }
        break;
      }
    }
    return ends;
  }
}
