import type { DisplacedPath } from '../state/displaced';
import type { IndexRecord } from '../state/records';
import type { KeptCopies } from './kept-copies';

async function merged(path: string, versions: (Uint8Array | undefined)[]): Promise<Uint8Array | undefined> {
  const [base, local, next] = versions;
  if (!base || !local || !next) return undefined;
  const { mergeThreeWay } = await import('../formats/merge');
  const result = await mergeThreeWay({ path, base, local, next });
  return 'merged' in result ? result.merged : undefined;
}

/** Takes what one run brought out of `live`. `after` is the hash that the index held once the run was over. */
async function undoRow(
  { path, action, record, was, shipped }: DisplacedPath,
  after: string | undefined,
  live: Uint8Array,
  copies: KeptCopies,
): Promise<Uint8Array | undefined> {
  if (!record || (was && was.type !== 'file')) return undefined;
  const isConflict = shipped !== undefined && shipped !== after;
  // The run did not write the file, so all that is in it is the operator's.
  if (!action && !isConflict && (was || record.content === after)) return live;
  const [before, next] = [copies.bytesOf(record.content), copies.bytesOf(shipped ?? after)];
  const found = was ? copies.bytesOf(was.content) : before;
  const left = (!isConflict && (await merged(path, [before, found, next]))) || next;
  return merged(path, [left, live, found]);
}

/**
 * A merged file without the changes of these runs, and with every local edit: also one that a later release adopted,
 * which a merge of the first and the last version would take for that release's own. `undefined` if they conflict.
 */
export async function unmerge(
  rows: readonly DisplacedPath[],
  current: IndexRecord,
  live: Uint8Array,
  copies: KeptCopies,
): Promise<Uint8Array | undefined> {
  let bytes: Uint8Array | undefined = live;
  let after: string | undefined = current.content;
  for (const row of rows.toReversed()) {
    bytes &&= await undoRow(row, after, bytes, copies);
    after = row.record?.content;
  }
  return bytes;
}
