import * as fs from 'node:fs';
import { errorCode } from '../support/error';
import { lstatIfPresent, type RawPath, rawChildOf, rawNamesIn } from '../support/files';
import { hasOwner } from '../support/owners';
import { accessAcl } from './acl';
import { type AttributeEdit, type Attributes, editAttributes, readAttributes } from './system-calls';

/** An original and its copy. */
export type Pair = readonly [from: RawPath, to: RawPath];

export const noAttributes: Attributes = new Map();

/** The running user has no right to it, or the file system has no such thing. */
export function isRefusal(error: unknown): boolean {
  return ['EPERM', 'EINVAL', 'ENOTSUP', 'ENOSYS'].includes(errorCode(error) ?? '');
}

/** What makes the attributes `found` at a path the `wanted` ones. Of those that it has besides, only ACLs go. */
export function editsFor(path: RawPath, found: Attributes, wanted: Attributes): AttributeEdit[] {
  const isAcl = (name: string): boolean => name.startsWith(accessAcl.slice(0, -'access'.length * 2));
  return [...new Set([...[...found.keys()].filter(isAcl), ...wanted.keys()])]
    .filter((name) => found.get(name) !== wanted.get(name))
    .map((name) => ({ path, name, value: wanted.get(name) }));
}

function copyOwner([from, to]: Pair): boolean {
  const [original, copy] = [lstatIfPresent(from), fs.lstatSync(to)];
  if (!original || hasOwner(copy, original)) return true;
  try {
    if (copy.gid !== original.gid) fs.lchownSync(to, -1, original.gid);
    if (copy.uid !== original.uid) fs.lchownSync(to, original.uid, -1);
    return true;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return false;
  }
}

/** Gives copies the owners, ACLs and extended attributes of their originals. Returns the pairs that still differ. */
export async function copyLikeness(pairs: readonly Pair[]): Promise<Pair[]> {
  const unlike = new Set(pairs.filter((pair) => !copyOwner(pair)));
  const found = await readAttributes(pairs.flat());
  const edits = pairs.flatMap((pair, row) =>
    editsFor(pair[1], found?.get(2 * row + 1) ?? noAttributes, found?.get(2 * row) ?? noAttributes).map((edit) => ({
      ...edit,
      pair,
    })),
  );
  for (const { pair } of await editAttributes(edits)) unlike.add(pair);
  return [...unlike];
}

/** The paths of a copied tree with their originals, but for hard links, which are their originals. */
export function* pairsIn(from: RawPath, to: RawPath): Generator<Pair> {
  const copy = lstatIfPresent(to);
  if (!copy || (copy.isFile() && copy.nlink > 1)) return;
  yield [from, to];
  if (copy.isDirectory())
    for (const name of rawNamesIn(to)) yield* pairsIn(rawChildOf(from, name), rawChildOf(to, name));
}
