import { diffOf, largestDiffedFile, sizeOf } from '@stowline/core/plan/entry';
import type { Change, Notice, PathChange, RunResult } from '@stowline/core/run/entry';
import { errorMessage, lstatIfPresent, noStamp } from '@stowline/core/support/entry';
import { count, counted } from '../output/words';

/** Amounts and not a time, so that one plan gives the same page on every machine. */
const budget = { diffs: 2000, lines: 50_000, characters: 4 * 2 ** 20, bytesRead: 64 * 2 ** 20 };
const mostLinesEach = 1000;
const longestLine = 2000;

export interface BoundedDiffs {
  readonly diffs: ReadonlyMap<Change | Notice, string>;
  /** Says what was left out. */
  readonly remark: string;
}

export interface Candidate<Subject> {
  readonly subject: Subject;
  /** How much its diff has to read. */
  readonly bytes: number;
  diff(mostEdits: number): Promise<string>;
}

/** Local edits, then what a filter or a script wrote, then the other updates, removals and new files; small ones first. */
function byImportance({ changes, notices }: RunResult): PathChange[] {
  const noticed = new Set(notices.flatMap(({ path, other }) => [path, other]));
  const ranks: PathChange[][] = [[], [], [], [], [], []];
  for (const change of changes) {
    if (!('before' in change)) continue;
    const isFiltered = change.after?.source !== undefined && 'bytes' in change.after.source;
    const rank = { update: isFiltered ? 1 : 3, remove: 4, create: isFiltered ? 2 : 5 }[change.action];
    ranks[noticed.has(change.path) ? 0 : rank]?.push(change);
  }
  return ranks.flatMap((rank) => rank.sort((a, b) => bytesToRead(a) - bytesToRead(b)));
}

function bytesToRead({ before, after, modeOnly }: PathChange): number {
  const sizes = modeOnly ? [] : [before?.size ?? 0, after?.source ? sizeOf(after.source) : 0];
  return sizes.reduce((sum, size) => sum + (size > largestDiffedFile ? 0 : size), 0);
}

/** For each new conflict, what taking the new version would do to the live file. */
function conflictsOf({ changes, notices }: RunResult): [Notice, PathChange][] {
  const conflicts = new Map(notices.filter(({ outcome }) => outcome === 'conflict').map((each) => [each.other, each]));
  return changes.flatMap((beside): [Notice, PathChange][] => {
    const notice = conflicts.get(beside.path);
    const live = notice && lstatIfPresent(notice.path);
    if (!notice || !live?.isFile() || !('before' in beside)) return [];
    const before = {
      type: 'file',
      content: undefined,
      mode: live.mode & 0o7777,
      size: live.size,
      stamp: noStamp,
    } as const;
    return [[notice, { ...beside, path: notice.path, before }]];
  });
}

/** Cuts only what has been masked: half a secret would no longer be recognised. */
function shorten(diff: string): string[] {
  // The page names the path itself.
  const lines = diff.split('\n').slice(2);
  const kept = lines
    .slice(0, mostLinesEach)
    .map((line) => (line.length > longestLine ? `${line.slice(0, longestLine)}… (the rest is left out)` : line));
  return lines.length > kept.length
    ? [...kept, `(${counted(lines.length - kept.length, 'more line')} left out)`]
    : kept;
}

/** Makes diffs in the order given, up to what is quick to write and to open. */
export async function withinBudget<Subject>(candidates: readonly Candidate<Subject>[]): Promise<Map<Subject, string>> {
  const diffs = new Map<Subject, string>();
  const left = { ...budget };
  for (const { subject, diff, bytes } of candidates) {
    if (Object.values(left).some((amount) => amount <= 0)) break;
    const lines = await diff(mostLinesEach).then(shorten, (error: unknown) => [
      `(cannot be read: ${errorMessage(error)})`,
    ]);
    const text = lines.join('\n');
    diffs.set(subject, text);
    left.diffs--;
    // Finding out that there are too many changes costs as much as the longest diff.
    left.lines -= text.endsWith('(too many changes to show)') ? mostLinesEach : lines.length;
    left.characters -= text.length;
    left.bytesRead -= bytes;
  }
  return diffs;
}

/** The diffs of a plan that matter most. */
export async function boundedDiffs(result: RunResult): Promise<BoundedDiffs> {
  const candidates = [...conflictsOf(result), ...byImportance(result).map((change) => [change, change] as const)];
  const diffs = await withinBudget<Change | Notice>(
    candidates.map(([subject, change]) => ({
      subject,
      bytes: bytesToRead(change),
      diff: (mostEdits) => diffOf(change, result.index, mostEdits),
    })),
  );
  const missing = candidates.length - diffs.size;
  const remark = `To keep this page quick, ${count(missing)} of ${counted(candidates.length, 'diff')} are left out. Edited and filtered files came first, then updates, removals and new files. 'deploy plan --diff' prints them all.`;
  return { diffs, remark: missing > 0 ? remark : '' };
}
