import { StowlineError } from '../../support/error';

/** One variable as a source gives it. */
export interface Entry {
  readonly name: string;
  readonly value: string;
  readonly line?: number;
  /** `${…}` in it is plain text. */
  readonly isLiteral?: boolean;
  /** Says that other programs would read another value here. */
  readonly warning?: string;
}

export const deepestNesting = 64;

/** The line itself is never quoted, as it may hold a password. */
export function malformed(file: string, line: number | undefined, cause: string, hint: string): StowlineError {
  return new StowlineError({
    code: 'VARIABLES_MALFORMED',
    message: `${file}${line ? `:${line}` : ''}: ${cause}.`,
    hint,
  });
}

export function childName(parent: string, key: string | number): string {
  return parent === '' ? String(key) : `${parent}.${key}`;
}

/** A list's items as `name.0`, `name.1`, …, and where they are plain, the list as `name`, joined with commas. */
export function listEntries(name: string, items: readonly (readonly Entry[])[], line?: number): Entry[] {
  const all = items.flat();
  const isPlain = items.every((item, position) => item.length === 1 && item[0]?.name === childName(name, position));
  return isPlain ? [...all, { name, value: all.map(({ value }) => value).join(','), line }] : all;
}
