import { contentOf, Flag, type Index, type IndexHeader } from '../state/records';
import { distinctLines, secretLinesOf } from '../support/secrets/lines';
import type { Desired, DesiredTree } from './desired-tree';

/** Flags a file whose generated or filtered `content` received a secret. Its hash must be set. */
export function noteSecrets(
  file: Desired,
  content: Uint8Array,
  shipped?: Uint8Array,
  marks: readonly (string | undefined)[] = [],
): void {
  const wasSecret = (file.flags & Flag.secret) !== 0;
  if (wasSecret && !file.secretLines) return;
  const lines = secretLinesOf(content, wasSecret ? undefined : shipped, marks);
  if (!lines) return;
  file.flags |= Flag.secret;
  file.secretLines = lines === 'unknown' ? undefined : { content: contentOf(file), lines };
}

function isIndexed(hash: string, { stored }: Index): boolean {
  if (!stored) return false;
  // By the bytes, as the records of resting file sets are not parsed.
  return Buffer.from(stored.lines.memory).includes(hash, stored.lines.bounds[0]);
}

/**
 * For the index. What is known of a content holds for as long as a record has it: its secret may have left the config,
 * and a handler may keep the file.
 */
export function secretLinesByContent(tree: DesiredTree, index: Index): IndexHeader['secretLines'] {
  const earlier = index.header?.secretLines ?? {};
  const known: Record<string, readonly number[]> = {};
  for (const { claimant, secretLines } of tree.entries.values()) {
    if (!secretLines || !claimant.running || claimant.refreshKey !== undefined) continue;
    const { content, lines } = secretLines;
    known[content] = distinctLines([...(known[content] ?? earlier[content] ?? []), ...lines]);
  }
  // A run that learns nothing leaves the index as it is.
  if (Object.entries(known).every(([hash, { length }]) => earlier[hash]?.length === length))
    return index.header?.secretLines;
  const indexed = new Set([...index.records.values()].map(({ content }) => content));
  for (const [hash, lines] of Object.entries(earlier)) {
    if (!known[hash] && (indexed.has(hash) || (index.skippedLines?.size && isIndexed(hash, index))))
      known[hash] = lines;
  }
  return known;
}
