import { lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { ZipInput } from '../../archive/write-zip';
import { StowlineError } from '../../support/error';
import { toSlashPath } from '../../support/paths';

const versionControl = ['.git', '.svn', '.hg'];

/** All beneath a folder, with names relative to it. Links stay links. `skip` gets each absolute path. */
export function listFolder(folder: string, skip: (path: string) => boolean = () => false, prefix = ''): ZipInput[] {
  return readdirSync(folder)
    .sort()
    .flatMap((child): ZipInput[] => {
      const path = join(folder, child);
      const name = prefix + child;
      if (versionControl.includes(child) || skip(path)) return [];
      const stats = lstatSync(path);
      if (stats.isFile()) return [{ name, file: path }];
      if (stats.isSymbolicLink()) return [{ name, linkTarget: toSlashPath(readlinkSync(path)) }];
      if (stats.isDirectory()) return [{ name, directory: true }, ...listFolder(path, skip, `${name}/`)];
      const message = `${path} is neither a file, a folder nor a link.`;
      throw new StowlineError({ code: 'UNSUPPORTED_SOURCE', message, hint: 'Remove it from the folder.' });
    });
}
