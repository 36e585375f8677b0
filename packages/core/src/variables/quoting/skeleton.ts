/** A value on its way into a template. */
export interface Slot {
  readonly name: string;
  readonly value: string;
  /** Of its placeholder in the template. */
  readonly offset: number;
}

/** Writes a template's values as its format needs them. `canEncode` tells what the file's encoding can hold. */
export type Quoting = (skeleton: Skeleton, canEncode: (text: string) => boolean) => string;

/**
 * A template with a plain word in place of each value. A format's syntax can be read from it, whatever the values are,
 * and that tells which quotes stand around each.
 */
export class Skeleton {
  readonly text: string;
  /** The values that would mean something else if they were inserted as they are. */
  readonly misread = new Set<Slot>();
  /** The values that cannot be written at their place, each with the reason. */
  readonly refused = new Map<Slot, string>();
  readonly slots: Slot[] = [];
  /** Finds the words, and captures their numbers. */
  readonly words: RegExp;
  readonly prefix: string;

  constructor(parts: readonly (string | Slot)[]) {
    const literal = parts.filter((part) => typeof part === 'string').join('');
    let prefix = 'Zq';
    for (let attempt = 0; literal.includes(prefix); attempt++) prefix = `Zq${attempt}v`;
    this.prefix = prefix;
    this.words = new RegExp(`${prefix}(\\d+)x`, 'g');
    this.text = parts
      .map((part) => (typeof part === 'string' ? part : `${prefix}${this.slots.push(part) - 1}x`))
      .join('');
  }

  hasSlots(fragment: string): boolean {
    return fragment.includes(this.prefix);
  }

  slotsIn(fragment: string): Slot[] {
    return [...fragment.matchAll(this.words)].map(([, number]) => this.slots[Number(number)] as Slot);
  }

  /** A fragment with its values as `write` gives them, by default as they are. */
  fill(fragment: string, write: (slot: Slot, start: number, end: number) => string = ({ value }) => value): string {
    return fragment.replace(this.words, (word: string, number: string, at: number) =>
      write(this.slots[Number(number)] as Slot, at, at + word.length),
    );
  }

  /** Like `fill`, and notes the values that `write` changes. */
  escape(fragment: string, write: (value: string) => string): string {
    return this.fill(fragment, (slot) => {
      const written = write(slot.value);
      if (written !== slot.value) this.misread.add(slot);
      return written;
    });
  }

  /** For a fragment that must be written anew as a whole. */
  rewrite(fragment: string, written: string): string {
    for (const slot of this.slotsIn(fragment)) this.misread.add(slot);
    return written;
  }

  refuse(slot: Slot, reason: string): string {
    this.refused.set(slot, reason);
    return '';
  }

  /** For a place that has no way to quote. */
  fillIfPlain(fragment: string, where: string, plain = /^[\w.-]*$/): string {
    return this.fill(fragment, (slot) =>
      plain.test(slot.value) ? slot.value : this.refuse(slot, `it is no plain word, and stands ${where}`),
    );
  }
}
