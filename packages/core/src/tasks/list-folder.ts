import { createHash } from 'node:crypto';
import { lstatSync, readdirSync, readlinkSync, realpathSync } from 'node:fs';
import { normalize } from 'node:path';
import type { EntryType } from '../state/records';
import { bulkLstat, type PlainStats, typeOfMode } from '../support/bulk-lstat';
import { StowlineError } from '../support/error';
import { statIfPresent } from '../support/files';
import { childOf, isWindows, toSlashPath } from '../support/paths';
import { noStamp, settledStampOf } from '../support/stamp';
import type { ContentSource } from '../workers/content-source';

export interface FolderEntry {
  /** Beneath the folder, with forward slashes. */
  readonly name: string;
  readonly type: EntryType;
  readonly mode: number | undefined;
  /** A file's source or a link's target; a socket or pipe has none. */
  readonly content: ContentSource | string | undefined;
  readonly origin: number;
}

export function modeOf(stats: PlainStats): number | undefined {
  return isWindows ? undefined : stats.mode & 0o777;
}

export function fileEntryOf(path: string, name: string, stats: PlainStats, mode: number | undefined): FolderEntry {
  const content = typeOfMode(stats.mode) === 'file' ? { file: path, size: stats.size } : undefined;
  return { name, type: 'file', mode, content, origin: settledStampOf(stats) };
}

/** For a name that its folder lists, and `lstat` does not find. */
function lstatAgain(path: string): PlainStats {
  // Node puts this character in place of bytes that are not UTF-8, and the name then finds nothing.
  if (!path.includes('\uFFFD')) return lstatSync(path);
  const message = `The name of the source ${path} is not UTF-8.`;
  throw new StowlineError({ code: 'UNSUPPORTED_SOURCE', message, hint: 'Rename it, for example with convmv.' });
}

/** All that is beneath `top` but the folders in `leftOut`, sorted, and each folder ahead of what it holds. */
export function listFolder(top: string, followLinks: boolean, leftOut: readonly string[]): FolderEntry[] {
  const entries: FolderEntry[] = [];
  const walk = (folder: string, prefix: string, above: readonly string[]): void => {
    const real = followLinks ? realpathSync(folder) : folder;
    if (above.includes(real)) {
      throw new StowlineError({
        code: 'UNSUPPORTED_SOURCE',
        message: `The link ${folder} leads back to a folder that holds it.`,
        hint: 'Remove the link, or do without followLinks.',
      });
    }
    for (const child of readdirSync(folder).sort()) {
      const path = childOf(folder, child);
      const name = prefix + child;
      const stats = (followLinks ? statIfPresent(path) : undefined) ?? bulkLstat(path) ?? lstatAgain(path);
      const type = typeOfMode(stats.mode);
      if (type === 'link')
        entries.push({
          name,
          type: 'link',
          mode: undefined,
          content: toSlashPath(readlinkSync(path)),
          origin: noStamp,
        });
      else if (type !== 'directory') entries.push(fileEntryOf(path, name, stats, modeOf(stats)));
      else if (!leftOut.includes(path)) {
        entries.push({ name, type: 'directory', mode: modeOf(stats), content: undefined, origin: noStamp });
        walk(path, `${name}/`, followLinks ? [...above, real] : above);
      }
    }
  };
  walk(normalize(top), '', []);
  return entries;
}

/**
 * The same for two listings only if every name, mode, link and file stamp is. A folder's own times play no part, as
 * some file systems do not move them. `undefined` if a file changed too lately for its stamp to vouch for it.
 */
export function hashOfListing(entries: readonly FolderEntry[]): string | undefined {
  const numbers = new Float64Array(entries.length * 2);
  const texts: string[] = [];
  for (let row = 0; row < entries.length; row++) {
    const { name, type, mode, content, origin } = entries[row] as FolderEntry;
    if (type === 'file' && origin === noStamp) return undefined;
    numbers[row * 2] = type === 'link' ? -2 : (mode ?? -1);
    numbers[row * 2 + 1] = origin;
    texts.push(name);
    if (typeof content === 'string') texts.push(content);
  }
  return createHash('sha256').update(`${entries.length}\0`).update(numbers).update(texts.join('\0')).digest('hex');
}
