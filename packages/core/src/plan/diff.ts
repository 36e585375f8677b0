import { statSync } from 'node:fs';
import { structuredPatch } from 'diff';
import { decodeText, isBinary } from '../formats/text';
import type { Entry, Index } from '../state/records';
import { contentOf } from '../state/records';
import { formatMode } from '../support/modes';
import { describeOwner, hasOwner, partsOf } from '../support/owners';
import { isWindows, printablePath } from '../support/paths';
import { redact } from '../support/secrets/registry';
import { type ContentSource, readSource, sizeOf } from '../workers/content-source';
import { type DiffSide, secretsOfChange } from './diff-secrets';
import { type DiffSecrets, hideSecretLines } from './hide-secret-lines';
import { innerDiffs } from './inner-diffs';
import type { PathChange } from './plan';

export const largestDiffedFile = 2 ** 20;
export const undiffable = '(binary, or larger than 1 MiB)';
const defaultMostEdits = 5000;

async function sideOf(source: ContentSource | undefined, path: string): Promise<DiffSide | undefined> {
  if (source && sizeOf(source) > largestDiffedFile) return undefined;
  const bytes = source ? readSource(source) : new Uint8Array();
  return isBinary(bytes) ? undefined : { bytes, text: (await decodeText(bytes, { file: path })).text };
}

/** The hunks between two contents, of which a missing one is empty. */
export async function contentDiff(
  path: string,
  [from, to]: readonly (ContentSource | undefined)[],
  secretsOf: (old: DiffSide, next: DiffSide) => DiffSecrets,
  mostEdits = defaultMostEdits,
): Promise<string[]> {
  const old = await sideOf(from, path);
  const next = await sideOf(to, path);
  if (!old || !next) return [undiffable];
  if (from && to && old.text === next.text && Buffer.compare(old.bytes, next.bytes) !== 0)
    return ['(the same text in another encoding)'];
  const options = { context: 3, maxEditLength: mostEdits };
  const patch = structuredPatch(path, path, old.text, next.text, undefined, undefined, options);
  if (!patch) return ['(too many changes to show)'];
  const lines = hideSecretLines(patch.hunks, secretsOf(old, next));
  // In a unified diff, an empty range is named by the line before it.
  const range = (start: number, count: number): string => `${count === 0 ? start - 1 : start},${count}`;
  return patch.hunks.flatMap((hunk, position) => [
    `@@ -${range(hunk.oldStart, hunk.oldLines)} +${range(hunk.newStart, hunk.newLines)} @@`,
    ...(lines[position] ?? []),
  ]);
}

/** The two names, and what differs in type, mode and link target. */
export function diffHead(path: string, before: Entry<string> | undefined, after: Entry<string> | undefined): string[] {
  const lines = [
    `--- ${before ? printablePath(path) : '/dev/null'}`,
    `+++ ${after ? printablePath(path) : '/dev/null'}`,
  ];
  if (before && after && before.type !== after.type) lines.push(`type ${before.type} -> ${after.type}`);
  const isSameOnWindows = isWindows && before && after && !((before.mode ^ after.mode) & 0o200);
  if (after && after.type !== 'link' && before?.mode !== after.mode && !isSameOnWindows) {
    lines.push(
      before?.type === after.type
        ? `mode ${formatMode(before.mode)} -> ${formatMode(after.mode)}`
        : `mode ${formatMode(after.mode)}`,
    );
  }
  // One side knows all of an owner and the other only what is declared, so just the parts that both have are compared.
  const [from, to] = [partsOf(before?.owner, after?.owner), before?.owner && partsOf(after?.owner, before.owner)];
  if (from && to && !hasOwner(from, to)) lines.push(`owner ${describeOwner(from)} -> ${describeOwner(to)}`);
  if (!before && after?.owner) lines.push(`owner ${describeOwner(after.owner)}`);
  if (before?.type === 'link') lines.push(`-link to ${printablePath(contentOf(before))}`);
  if (after?.type === 'link') lines.push(`+link to ${printablePath(contentOf(after))}`);
  return lines;
}

/** What a change does to the type, mode, link target and filtered content of its path, as a unified diff with no secret in it. */
export async function diffOf(change: PathChange, index: Index, mostEdits?: number): Promise<string> {
  const { path, before, after, modeOnly } = change;
  const head = diffHead(path, before, after);
  if (modeOnly || change.isBackup || (before?.type !== 'file' && after?.type !== 'file'))
    return redact(head.join('\n'));
  const sides = [
    before?.type === 'file' ? { file: path, size: statSync(path).size } : undefined,
    after?.type === 'file' ? after.source : undefined,
  ];
  const hunksOf = (name: string, both: readonly (ContentSource | undefined)[]): Promise<string[]> =>
    contentDiff(name, both, (old, next) => secretsOfChange(change, old, next, index), mostEdits);
  const inner = await innerDiffs(path, after?.innerFiles ?? [], sides, hunksOf);
  return redact([...head, ...(await hunksOf(path, sides)), ...inner].join('\n'));
}
