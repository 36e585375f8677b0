const predefined = new Map(Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }));

/** Characters that all uses of a document's own entities may add up to. */
const maxEntityCharacters = 10_000_000;
const limitHint = 'Remove these entities, or edit the file with a text filter.';
const maxEntityNesting = 32;

export const forbiddenCharacter = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

/** With `limitHint`, the XML is past a limit rather than malformed. */
export type Fail = (cause: string, limitHint?: string) => never;

/** Resolves references. An external entity, or one that holds markup, is never read: its reference stays as text. */
export class Entities {
  /** Without a DOCTYPE, nothing can have declared an unknown entity. */
  hasDoctype = false;
  private readonly declared = new Map<string, string>();
  private readonly expanded = new Map<string, string>();
  private budget = maxEntityCharacters;

  declare(name: string, value: string): void {
    if (!this.declared.has(name) && !value.includes('<')) this.declared.set(name, value);
  }

  resolve(raw: string, fail: Fail, depth = 0): string {
    if (!raw.includes('&')) return raw;
    return raw.replace(/&(?:#(\d+|x[\da-fA-F]+);|([^\s&;<>"'#]+);)?/g, (reference, code?: string, name?: string) => {
      if (code !== undefined) return characterOf(Number(`0${code}`), fail);
      if (name === undefined) return fail('an & starts no reference and should be written &amp;');
      return predefined.get(name) ?? this.expand(name, fail, depth) ?? reference;
    });
  }

  private expand(name: string, fail: Fail, depth: number): string | undefined {
    const raw = this.declared.get(name);
    if (raw === undefined) return this.hasDoctype ? undefined : fail('an entity is not declared');
    if (depth > maxEntityNesting) fail('entities refer to themselves or nest too deeply', limitHint);
    const value = this.expanded.get(name) ?? this.resolve(raw, fail, depth + 1);
    this.expanded.set(name, value);
    this.budget -= value.length;
    if (this.budget < 0) fail(`entities expand to more than ${maxEntityCharacters} characters`, limitHint);
    return value;
  }
}

function characterOf(code: number, fail: Fail): string {
  const character = code <= 0x10ffff ? String.fromCodePoint(code) : '\0';
  return forbiddenCharacter.test(character) ? fail('a reference names a character that XML forbids') : character;
}
