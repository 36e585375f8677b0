import type { Rule } from '../repository/descriptor';

export interface Admission {
  readonly excludes: readonly Rule[];
  /** Ivy reads a conf's dependencies once, for whichever conf first led to it. */
  readonly requested: string;
}

/** Bounds the walk where countless paths, each with other excludes, lead to one module. */
const mostVisits = 32;

/** Remembers how each conf of each module has been walked. */
export class Visits {
  private readonly earlier = new Map<string, { requested: string; excludes: (readonly Rule[])[] }>();

  firstRequestOf(key: string): string | undefined {
    return this.earlier.get(key)?.requested;
  }

  /** Undefined where an earlier visit found all that this one could. */
  admit(key: string, requested: string, excludes: readonly Rule[]): Admission | undefined {
    const known = this.earlier.get(key) ?? { requested, excludes: [] };
    if (known.excludes.some((rules) => rules.every((rule) => excludes.includes(rule)))) return undefined;
    const admitted =
      known.excludes.length < mostVisits ? excludes : excludes.filter((rule) => known.excludes.at(-1)?.includes(rule));
    known.excludes.push(admitted);
    this.earlier.set(key, known);
    return { excludes: admitted, requested: known.requested };
  }
}
