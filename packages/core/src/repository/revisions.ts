export type RevisionOrder = (a: string, b: string) => number;

const specialRanks = new Map([
  ['dev', -1],
  ['rc', 1],
  ['final', 2],
]);

/** From the least mature to the most. */
const statuses = ['integration', 'milestone', 'release'];

const range = /^([[\](])\s*([^\s,[\]()]*)\s*,\s*([^\s,[\]()]*)\s*([[\])])$/;

function partsOf(revision: string): string[] {
  const parts = revision.split(/[._+-]|(?<=[a-zA-Z])(?=\d)|(?<=\d)(?=[a-zA-Z])/);
  while (parts.length > 1 && parts.at(-1) === '') parts.pop();
  return parts;
}

function isNumber(part: string): boolean {
  return /^\d+$/.test(part);
}

function compareParts(a: string, b: string): number {
  if (isNumber(a) && isNumber(b)) return Math.sign(Number(BigInt(a) - BigInt(b)));
  if (isNumber(a) || isNumber(b)) return isNumber(a) ? 1 : -1;
  const rankA = specialRanks.get(a.toLowerCase()) ?? 0;
  const rankB = specialRanks.get(b.toLowerCase()) ?? 0;
  if (rankA !== 0 || rankB !== 0) return Math.sign(rankA - rankB);
  return a < b ? -1 : 1;
}

/** Ivy's latest-revision order: 1.0-dev < 1.0-beta < 1.0-rc1 < 1.0-final < 1.0 < 1.0.1 < 1.10. */
export function compareRevisions(a: string, b: string): number {
  const left = partsOf(a);
  const right = partsOf(b);
  for (const [index, part] of left.entries()) {
    const other = right[index];
    if (other === undefined) return isNumber(part) ? 1 : -1;
    if (part !== other) return compareParts(part, other);
  }
  const next = right[left.length];
  if (next === undefined) return 0;
  return isNumber(next) ? -1 : 1;
}

/** Maven joins ranges with commas, and writes a single version among them as `[1.0]`. */
export function rangesOf(selector: string): string[] {
  return selector.split(/(?<=[\])])\s*,\s*(?=[[(])/).map((part) => part.replace(/^\[([^,]+)\]$/, '[$1,$1]'));
}

function isInRange(text: string, revision: string, compare: RevisionOrder): boolean {
  const [, open, lower, upper, close] = range.exec(text) ?? [];
  if (lower && compare(revision, lower) < (open === '[' ? 0 : 1)) return false;
  return !upper || compare(upper, revision) >= (close === ']' ? 0 : 1);
}

export function isDynamic(selector: string): boolean {
  return (
    selector.endsWith('+') || selector.startsWith('latest.') || rangesOf(selector).every((part) => range.test(part))
  );
}

/** `latest.<status>` accepts every revision here; `acceptsStatus` decides once the descriptor is read. */
export function acceptsRevision(
  selector: string,
  revision: string,
  compare: RevisionOrder = compareRevisions,
): boolean {
  if (selector.startsWith('latest.')) return true;
  if (selector.endsWith('+')) return revision.startsWith(selector.slice(0, -1));
  return isDynamic(selector)
    ? rangesOf(selector).some((part) => isInRange(part, revision, compare))
    : selector === revision;
}

export function isKnownStatus(status: string): boolean {
  return statuses.includes(status);
}

export function acceptsStatus(selector: string, status: string): boolean {
  if (!selector.startsWith('latest.')) return true;
  const wanted = selector.slice('latest.'.length);
  if (wanted === 'integration' || wanted === status) return true;
  return statuses.includes(wanted) && statuses.indexOf(status) > statuses.indexOf(wanted);
}

/** A snapshot is published again and again under one revision. */
export function isSnapshot(revision: string): boolean {
  return revision.endsWith('-SNAPSHOT');
}

/** One build of a snapshot, such as `1.0-20240102.030405-7`, gives that snapshot; any other revision gives itself. */
export function baseRevision(revision: string): string {
  return revision.replace(/-\d{8}\.\d{6}-\d+$/, '-SNAPSHOT');
}
