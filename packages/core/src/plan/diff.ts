import { statSync } from 'node:fs';
import { type StructuredPatchHunk, structuredPatch } from 'diff';
import { decodeText, isBinary } from '../formats/text';
import { Flag, type Index } from '../state/records';
import { sha256 } from '../support/hash';
import { formatMode } from '../support/modes';
import { printablePath } from '../support/paths';
import { type SecretLines, secretLinesOf } from '../support/secret-lines';
import { hiddenText, redact } from '../support/secrets';
import { type ContentSource, readSource, sizeOf } from '../workers/content-source';
import type { PathChange } from './plan';

export const largestDiffedFile = 2 ** 20;
const defaultMostEdits = 5000;

interface Side {
  readonly bytes: Uint8Array;
  readonly text: string;
}

async function sideOf(source: ContentSource | undefined, path: string): Promise<Side | undefined> {
  if (source && sizeOf(source) > largestDiffedFile) return undefined;
  const bytes = source ? readSource(source) : new Uint8Array();
  return isBinary(bytes) ? undefined : { bytes, text: (await decodeText(bytes, { file: path })).text };
}

/** The old secret may be gone from the config, so only the index can say where it stood. */
function secretLinesOfBoth(
  { path, before, after }: PathChange,
  old: Side,
  next: Side,
  index: Index,
): [SecretLines, SecretLines] {
  const record = index.records.get(path);
  const oldHash = sha256(old.bytes);
  const isAsWritten = record?.content === oldHash;
  const wasSecret = ((record?.flags ?? 0) & Flag.secret) !== 0;
  const isSecret = ((after?.flags ?? 0) & Flag.secret) !== 0;
  const known = after?.secretLines?.content === sha256(next.bytes) ? after.secretLines.lines : undefined;
  // A merge brings lines of the edited file into the new one.
  const nextLines = known ?? (isSecret || (wasSecret && !isAsWritten) ? 'unknown' : []);
  if (wasSecret) return [index.header?.secretLines?.[oldHash] ?? 'unknown', nextLines];
  // Private, and not by our choice: a backup of a secret file, say, or one that a handler kept.
  const isPrivate = before !== undefined && (before.mode & 0o077) === 0 && before.mode !== record?.mode;
  if ((isSecret || isPrivate) && !isAsWritten) return ['unknown', nextLines];
  // Someone may have typed a secret into a file that we never gave one.
  return [secretLinesOf(old.bytes, next.bytes, []) ?? [], nextLines];
}

function hideSecretLines(hunk: StructuredPatchHunk, old: SecretLines, next: SecretLines): string[] {
  let { oldStart: oldNumber, newStart: nextNumber } = hunk;
  const rows = hunk.lines.map((line) => {
    const sign = line.charAt(0);
    // A line that stays is part of the new content too, and what is known of that is enough.
    const inOld = '- '.includes(sign) && (old === 'unknown' ? sign === '-' : old.includes(oldNumber));
    const inNext = '+ '.includes(sign) && (next === 'unknown' || next.includes(nextNumber));
    if ('- '.includes(sign)) oldNumber++;
    if ('+ '.includes(sign)) nextNumber++;
    return { line, sign, isHidden: inOld || inNext };
  });
  // A value that turns into a secret was most likely one before, only unmarked.
  let block: typeof rows = [];
  for (const row of [...rows, undefined]) {
    if (row && row.sign !== ' ') {
      block.push(row);
      continue;
    }
    const hidden = (sign: string): number => block.filter((other) => other.sign === sign && other.isHidden).length;
    if (hidden('+') > hidden('-')) for (const other of block) other.isHidden ||= other.sign === '-';
    block = [];
  }
  return rows.map(({ line, sign, isHidden }) => (isHidden ? sign + hiddenText : line));
}

async function contentDiff(change: PathChange, index: Index, mostEdits: number): Promise<string[]> {
  const { path, before, after } = change;
  const old = await sideOf(before?.type === 'file' ? { file: path, size: statSync(path).size } : undefined, path);
  const next = await sideOf(after?.type === 'file' ? after.source : undefined, path);
  if (!old || !next) return ['(binary, or larger than 1 MiB)'];
  const options = { context: 3, maxEditLength: mostEdits };
  const patch = structuredPatch(path, path, old.text, next.text, undefined, undefined, options);
  if (!patch) return ['(too many changes to show)'];
  const secretLines = secretLinesOfBoth(change, old, next, index);
  // In a unified diff, an empty range is named by the line before it.
  const range = (start: number, lines: number): string => `${lines === 0 ? start - 1 : start},${lines}`;
  return patch.hunks.flatMap((hunk) => [
    `@@ -${range(hunk.oldStart, hunk.oldLines)} +${range(hunk.newStart, hunk.newLines)} @@`,
    ...hideSecretLines(hunk, ...secretLines),
  ]);
}

/** What a change does to the type, mode, link target and filtered content of its path, as a unified diff with no secret in it. */
export async function diffOf(change: PathChange, index: Index, mostEdits = defaultMostEdits): Promise<string> {
  const { path, before, after, modeOnly } = change;
  const lines = [
    `--- ${before ? printablePath(path) : '/dev/null'}`,
    `+++ ${after ? printablePath(path) : '/dev/null'}`,
  ];
  if (before && after && before.type !== after.type) lines.push(`type ${before.type} -> ${after.type}`);
  if (after && after.type !== 'link' && before?.mode !== after.mode) {
    lines.push(
      before?.type === after.type
        ? `mode ${formatMode(before.mode)} -> ${formatMode(after.mode)}`
        : `mode ${formatMode(after.mode)}`,
    );
  }
  if (before?.type === 'link') lines.push(`-link to ${printablePath(before.content)}`);
  if (after?.type === 'link') lines.push(`+link to ${printablePath(after.content)}`);
  const hasContent = !modeOnly && !change.isBackup && (before?.type === 'file' || after?.type === 'file');
  return redact([...lines, ...(hasContent ? await contentDiff(change, index, mostEdits) : [])].join('\n'));
}
