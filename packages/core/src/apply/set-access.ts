import * as fs from 'node:fs';
import { basename } from 'node:path';
import { StowlineError } from '../support/error';
import { unlessMissing } from '../support/files';
import { type LinkGuard, plantedLinkProblem } from '../support/link-guard';
import { hasOwner, type Owner } from '../support/owners';
import { childOf, parentOf } from '../support/paths';

const { O_RDONLY, O_NOFOLLOW, O_NONBLOCK } = fs.constants;

/** What is missing stays as it is. */
export interface Access {
  readonly mode?: number;
  readonly owner?: Owner;
}

function change(
  stats: fs.Stats,
  { mode = stats.mode & 0o7777, owner }: Access,
  chmod: (mode: number) => void,
  chown: (uid: number, gid: number) => void,
): void {
  const found = stats.mode & 0o7777;
  const isGivenAway = owner !== undefined && !hasOwner(stats, owner);
  // The new owner must not have the old rights even for a moment, and `chown` clears the set-id bits.
  if (isGivenAway && found & ~mode) chmod(found & mode);
  if (isGivenAway) chown(owner.uid ?? -1, owner.gid ?? -1);
  if (found !== mode || (isGivenAway && mode & 0o6000)) chmod(mode);
}

/** Root works on an open file, which Linux can say the place of: a link that is swapped in meanwhile misleads nothing. */
function changeOpened(path: string, access: Access): void {
  const descriptor = fs.openSync(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
  try {
    const opened = unlessMissing(() => fs.readlinkSync(`/proc/self/fd/${descriptor}`)) ?? path;
    if (opened.toLowerCase() !== path.toLowerCase()) throw new StowlineError(plantedLinkProblem(parentOf(path)));
    change(
      fs.fstatSync(descriptor),
      access,
      (mode) => fs.fchmodSync(descriptor, mode),
      (uid, gid) => fs.fchownSync(descriptor, uid, gid),
    );
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Sets the owner and the mode of a file, or the owner of a link itself. */
export function setAccess(path: string, access: Access, guard: LinkGuard): void {
  const real = childOf(guard.enter(parentOf(path)), basename(path));
  const stats = fs.lstatSync(real);
  const { owner } = access;
  if (!stats.isSymbolicLink()) setDirectly(real, stats, access, guard);
  else if (owner && !hasOwner(stats, owner)) fs.lchownSync(real, owner.uid ?? -1, owner.gid ?? -1);
}

/** For a directory, which may be reached through a link that is atomic or the operator's. */
export function setDirectoryAccess(path: string, access: Access, guard: LinkGuard): void {
  const real = guard.enter(path);
  setDirectly(real, fs.statSync(real), access, guard);
}

function setDirectly(path: string, stats: fs.Stats, access: Access, guard: LinkGuard): void {
  if (guard.isActive) changeOpened(path, access);
  else
    change(
      stats,
      access,
      (mode) => fs.chmodSync(path, mode),
      (uid, gid) => fs.chownSync(path, uid, gid),
    );
}
