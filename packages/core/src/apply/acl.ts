import { hexOf } from './system-calls';

// Linux keeps a POSIX ACL as an attribute: a version, and then eight bytes for each entry's tag, rights and account.

export const accessAcl = hexOf('system.posix_acl_access');
export const defaultAcl = hexOf('system.posix_acl_default');

const Tag = { owner: 1, user: 2, owningGroup: 4, group: 8, mask: 16, other: 32 } as const;

export interface FittedAcl {
  readonly value: string;
  /** The mode takes rights from a user or group that the ACL names. */
  readonly isNarrowed: boolean;
}

/**
 * The ACL as `chmod` would leave it, since the group's bits of a mode are its mask. With `isKept`, a wider mask does not
 * wake the rights that the old one held back.
 */
export function fitAcl(value: string, mode: number, isKept: boolean): FittedAcl {
  const bytes = Buffer.from(value, 'hex');
  const entries = Array.from({ length: (bytes.length - 4) >> 3 }, (_, row) => {
    const at = 4 + row * 8;
    return { tag: bytes.readUInt16LE(at), rights: bytes.readUInt16LE(at + 2), at };
  });
  const mask = (mode >> 3) & 7;
  const oldMask = entries.find(({ tag }) => tag === Tag.mask)?.rights;
  let isNarrowed = false;
  for (const { tag, rights, at } of entries) {
    let next = rights;
    if (tag === Tag.owner) next = (mode >> 6) & 7;
    else if (tag === Tag.other) next = mode & 7;
    else if (tag === Tag.mask || oldMask === undefined) next = mask;
    else if (isKept) {
      next = rights & (oldMask | ~mask);
      isNarrowed ||= tag !== Tag.owningGroup && (rights & oldMask & ~mask) !== 0;
    }
    bytes.writeUInt16LE(next, at + 2);
  }
  return { value: bytes.toString('hex'), isNarrowed };
}
