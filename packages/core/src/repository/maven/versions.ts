/** One word or number of a version. `weight` is its sign against nothing, and orders the qualifiers. */
interface Part {
  readonly isNumber: boolean;
  readonly weight: number;
  readonly value?: bigint | string;
}

const qualifiers = new Map(
  Object.entries({
    alpha: -5,
    beta: -4,
    milestone: -3,
    rc: -2,
    cr: -2,
    snapshot: -1,
    ga: 0,
    final: 0,
    release: 0,
    sp: 1,
  }),
);
const initials = new Map(Object.entries({ a: 'alpha', b: 'beta', m: 'milestone' }));
const limits = new Map(Object.entries({ min: -2, max: 2 }));
const unknownWord = 2;

function readPart(text: string, next: string | undefined, isLast: boolean): Part {
  if (/^\d*$/.test(text)) return { isNumber: true, weight: Math.sign(Number(text)), value: BigInt(text) };
  const limit = isLast ? limits.get(text) : undefined;
  if (limit) return { isNumber: true, weight: limit };
  const weight = qualifiers.get((next && initials.get(text)) || text);
  return weight === undefined ? { isNumber: false, weight: unknownWord, value: text } : { isNumber: false, weight };
}

/** Without what says nothing: `1.0.0-rc1` is `1-rc1`, and `1.0.Final` is `1`. */
function partsOf(version: string): Part[] {
  const pieces = version
    .toLowerCase()
    .replace(/[._-]$/, '')
    .split(/[._-]/);
  const all = pieces.flatMap((piece, position) =>
    (piece.match(/\d+|\D+/g) ?? ['']).map((text, index, texts) =>
      readPart(text, texts[index + 1], position === pieces.length - 1 && index === texts.length - 1),
    ),
  );
  return all.reduceRight<Part[]>((kept, part, index) => {
    const endsRun = kept[0]?.isNumber !== part.isNumber;
    const isSpare = index > 0 && (kept.length === 0 || all[index - 1]?.isNumber === part.isNumber);
    if (!(part.weight === 0 && endsRun && isSpare)) kept.unshift(part);
    return kept;
  }, []);
}

/** How the parts compare with nothing; given `isNumber`, only the first run of that kind. */
function weightOf(parts: readonly Part[], isNumber?: boolean): number {
  for (const part of parts) {
    if (isNumber !== undefined && part.isNumber !== isNumber) break;
    if (part.weight !== 0) return Math.sign(part.weight);
  }
  return 0;
}

function compareParts(a: Part, b: Part): number {
  if (a.weight !== b.weight || a.value === undefined || b.value === undefined) return Math.sign(a.weight - b.weight);
  return a.value === b.value ? 0 : a.value < b.value ? -1 : 1;
}

/** The order of Maven's resolver: 1-alpha < 1-M2 < 1-RC1 < 1-SNAPSHOT < 1 = 1.0.RELEASE < 1-sp < 1-jre < 1.1. */
export function compareVersions(a: string, b: string): number {
  const left = partsOf(a);
  const right = partsOf(b);
  for (let index = 0, inNumbers = true; ; index++) {
    const [mine, other] = [left[index], right[index]];
    if (!mine || !other) return weightOf(left.slice(index)) - weightOf(right.slice(index));
    if (mine.isNumber !== other.isNumber) {
      return mine.isNumber === inNumbers
        ? weightOf(left.slice(index), inNumbers)
        : 0 - weightOf(right.slice(index), inNumbers);
    }
    const sign = compareParts(mine, other);
    if (sign !== 0) return sign;
    inNumbers = mine.isNumber;
  }
}
