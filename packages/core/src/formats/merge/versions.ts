export interface Versions<T> {
  readonly base: T;
  readonly local: T;
  readonly next: T;
}

export type TextMerge = { text: string } | { conflicts: string[] };

export function mapVersions<T, U>(versions: Versions<T>, convert: (version: T) => U): Versions<U> {
  return { base: convert(versions.base), local: convert(versions.local), next: convert(versions.next) };
}

export function allOf<T>({ base, local, next }: Versions<T>): T[] {
  return [base, local, next];
}

/** The side that changed it; the operator's where both did. */
export function changed<T>({ base, local, next }: Versions<T>): T {
  return local === base ? next : local;
}

export function clash<T>({ base, local, next }: Versions<T>): boolean {
  return local !== base && next !== base && local !== next;
}

/** Makes equal names distinct by counting them. */
export function numbered(names: readonly string[]): string[] {
  const counts = new Map<string, number>();
  return names.map((name) => {
    const count = counts.get(name) ?? 0;
    counts.set(name, count + 1);
    return count === 0 ? name : `${name}\0${count}`;
  });
}
