import { Flag, type Index, type IndexHeader } from '../state/records';
import { secretLinesOf } from '../support/secret-lines';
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
  file.secretLines = lines === 'unknown' ? undefined : { content: file.content, lines };
}

/** For the index. A file whose task is not running keeps what was known of it. */
export function secretLinesByContent(tree: DesiredTree, index: Index): IndexHeader['secretLines'] {
  const earlier = index.header?.secretLines;
  const known: Record<string, readonly number[]> = {};
  for (const { path, claimant, secretLines } of tree.entries.values()) {
    if (claimant.running) {
      if (secretLines && claimant.refreshKey === undefined) known[secretLines.content] = secretLines.lines;
    } else if (earlier) {
      const content = index.records.get(path)?.content ?? '';
      if (earlier[content]) known[content] = earlier[content];
    }
  }
  return Object.keys(known).length > 0 ? known : undefined;
}
