import { createHash } from 'node:crypto';
import { inMemory, piecesOf } from './bytes';
import type { Member } from './layout';
import { Packer, Unpacker } from './packing';

/** A member of the file that the host has. */
export interface Outlined extends Pick<Member, 'name' | 'head' | 'listing'> {
  readonly digest: string;
}

/** What a patch says of each member's body. */
export const bodyIs = { same: 0, edited: 1, editedInside: 2 } as const;

/** Short, as the whole file is checked in the end. */
export function digestOf({ body }: Member): string {
  const hash = createHash('sha256');
  for (const piece of piecesOf(body)) hash.update(piece);
  return hash.digest().toString('latin1', 0, 6);
}

export function packOutline(members: readonly Member[]): Buffer {
  const packer = new Packer();
  packer.number(members.length);
  for (const member of members)
    for (const part of [
      member.head,
      Buffer.from(member.name, 'latin1'),
      member.listing,
      Buffer.from(digestOf(member), 'latin1'),
    ])
      packer.bytes(part);
  return packer.finish();
}

export function unpackOutline(packed: Buffer): Outlined[] {
  const unpacker = new Unpacker(inMemory(packed));
  const text = (): string => unpacker.bytes().toString('latin1');
  const outline: Outlined[] = [];
  for (let left = unpacker.number(); left > 0; left--)
    outline.push({ head: unpacker.bytes(), name: text(), listing: unpacker.bytes(), digest: text() });
  return outline;
}

/** A rebuilt archive has new times and offsets in every header. Their differences are much alike, and so compress away. */
export function shifted(header: Buffer, old: Buffer | undefined, sign: 1 | -1): Buffer {
  if (header.length !== old?.length) return header;
  const result = Buffer.allocUnsafe(header.length);
  for (let at = 0; at < header.length; at++) result[at] = (header[at] as number) + sign * (old[at] as number);
  return result;
}
