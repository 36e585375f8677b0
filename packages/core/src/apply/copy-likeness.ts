import * as fs from 'node:fs';
import { errorCode } from '../support/error';
import { lstatIfPresent, type RawPath, rawChildOf, rawNamesIn } from '../support/files';
import { joinOwners, type Owner } from '../support/owners';
import { accessAcl } from './acl';
import { type AttributeEdit, type Attributes, editAttributes, readAttributes } from './system-calls';

/** An original and its copy. `owner` is for an original that is itself a copy, and may have lost its own. */
export type Pair = readonly [from: RawPath, to: RawPath, owner?: Owner];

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

export function dueOwnerOf([from, , owner]: Pair): Owner {
  return joinOwners(owner, lstatIfPresent(from)) ?? {};
}

function copyOwner(pair: Pair): boolean {
  const [, to] = pair;
  const copy = fs.lstatSync(to);
  const { uid = copy.uid, gid = copy.gid } = dueOwnerOf(pair);
  try {
    if (copy.gid !== gid) fs.lchownSync(to, -1, gid);
    if (copy.uid !== uid) fs.lchownSync(to, uid, -1);
    return true;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return false;
  }
}

/** The pairs that still differ, by what they differ in. */
export interface Unlike {
  readonly owners: readonly Pair[];
  readonly attributes: readonly Pair[];
  /** They may differ in attributes, which this Linux has nothing to read with. */
  readonly unread: readonly Pair[];
}

/** Gives copies the owners, ACLs and extended attributes of their originals. */
export async function copyLikeness(pairs: readonly Pair[]): Promise<Unlike> {
  const owners = pairs.filter((pair) => !copyOwner(pair));
  const found = await readAttributes(pairs.flatMap((pair) => [pair[0], pair[1]]));
  const edits = pairs.flatMap((pair, row) =>
    editsFor(pair[1], found?.get(2 * row + 1) ?? noAttributes, found?.get(2 * row) ?? noAttributes).map((edit) => ({
      ...edit,
      pair,
    })),
  );
  const attributes = [...new Set((await editAttributes(edits)).map(({ pair }) => pair))];
  return { owners, attributes, unread: !found && process.platform === 'linux' ? pairs : [] };
}

/** The paths of a copied tree with their originals, but for hard links, which are their originals. */
export function* pairsIn(from: RawPath, to: RawPath): Generator<Pair> {
  const copy = lstatIfPresent(to);
  if (!copy || (copy.isFile() && copy.nlink > 1)) return;
  yield [from, to];
  if (copy.isDirectory())
    for (const name of rawNamesIn(to)) yield* pairsIn(rawChildOf(from, name), rawChildOf(to, name));
}
