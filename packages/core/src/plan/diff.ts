import { statSync } from 'node:fs';
import { structuredPatch } from 'diff';
import { decodeText, isBinary } from '../formats/text';
import { Flag, type Index } from '../state/records';
import { formatMode } from '../support/modes';
import { printablePath } from '../support/paths';
import { hiddenText, redact } from '../support/secrets';
import { type ContentSource, readSource, sizeOf } from '../workers/content-source';
import type { PathChange } from './plan';

const largestDiffedFile = 2 ** 20;
const mostEdits = 5000;

async function textOf(source: ContentSource | undefined, path: string): Promise<string | undefined> {
  if (!source) return '';
  if (sizeOf(source) > largestDiffedFile) return undefined;
  const bytes = readSource(source);
  return isBinary(bytes) ? undefined : (await decodeText(bytes, { file: path })).text;
}

async function contentDiff({ path, before, after }: PathChange, isSecret: boolean): Promise<string[]> {
  const old = await textOf(before?.type === 'file' ? { file: path, size: statSync(path).size } : undefined, path);
  const next = await textOf(after?.type === 'file' ? after.source : undefined, path);
  if (old === undefined || next === undefined) return ['(binary, or larger than 1 MiB)'];
  const patch = structuredPatch(path, path, old, next, undefined, undefined, { context: 3, maxEditLength: mostEdits });
  if (!patch) return ['(too many changes to show)'];
  return patch.hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
    `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
    // The old secret is not known, so any line could hold it.
    ...lines.map((line) => (isSecret && !line.startsWith('\\') ? `${line[0]}${hiddenText}` : redact(line))),
  ]);
}

/** What a change does to the type, mode, link target and filtered content of its path, as a unified diff. */
export async function diffOf(change: PathChange, index: Index): Promise<string> {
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
  if (!modeOnly && !change.isBackup && (before?.type === 'file' || after?.type === 'file')) {
    const isSecret = ((after?.flags ?? 0) | (index.records.get(path)?.flags ?? 0)) & Flag.secret;
    lines.push(...(await contentDiff(change, isSecret !== 0)));
  }
  return lines.join('\n');
}
