import { acceptsRevision, isDynamic, rangesOf } from '../revisions';
import { compareVersions } from './versions';

/** An empty version is no bound. */
interface Bound {
  readonly version: string;
  readonly isIncluded: boolean;
}

type Interval = readonly [lower: Bound, upper: Bound];

/** A range is a hard requirement; a bare version is only a wish. */
export function isRange(version: string): boolean {
  return /^[[(]/.test(version) && isDynamic(version);
}

function withoutWildcards(range: string): string {
  return range.replace(/\[\s*([^\s,[\]]+)\.\*\s*\]/g, '[$1.min,$1.max]');
}

/** What a version in a POM is asked of the repositories as. */
export function toSelector(version: string): string {
  if (version === 'LATEST') return 'latest.integration';
  return version === 'RELEASE' ? 'latest.release' : withoutWildcards(version).replace(/^\[\s*([^,\s]+)\s*\]$/, '$1');
}

export function rangeHolds(range: string, version: string): boolean {
  return acceptsRevision(withoutWildcards(range), version, compareVersions);
}

function intervalsOf(range: string): Interval[] {
  return rangesOf(withoutWildcards(range)).map((text) => {
    const [lower = '', upper = ''] = text.slice(1, -1).split(',');
    return [
      { version: lower.trim(), isIncluded: text.startsWith('[') },
      { version: upper.trim(), isIncluded: text.endsWith(']') },
    ];
  });
}

/** `direction` is 1 for lower bounds and -1 for upper ones. */
function tighter(a: Bound, b: Bound, direction: number): Bound {
  if (!a.version || !b.version) return a.version ? a : b;
  const sign = compareVersions(a.version, b.version) * direction;
  return sign > 0 || (sign === 0 && (b.isIncluded || !a.isIncluded)) ? a : b;
}

function isEmpty([lower, upper]: Interval): boolean {
  const sign = lower.version && upper.version ? compareVersions(lower.version, upper.version) : -1;
  return sign > 0 || (sign === 0 && !(lower.isIncluded && upper.isIncluded));
}

function overlaps(these: readonly Interval[], those: readonly Interval[]): Interval[] {
  return these
    .flatMap((a) => those.map((b): Interval => [tighter(a[0], b[0], 1), tighter(a[1], b[1], -1)]))
    .filter((interval) => !isEmpty(interval));
}

function formatInterval([lower, upper]: Interval): string {
  return `${lower.isIncluded ? '[' : '('}${lower.version},${upper.version}${upper.isIncluded ? ']' : ')'}`;
}

/** The range of the versions that lie in all of these; undefined where none can. */
export function intersectRanges(first: string, others: readonly string[]): string | undefined {
  const common = others.map(intervalsOf).reduce(overlaps, intervalsOf(first));
  return [...new Set(common.map(formatInterval))].join(',') || undefined;
}
