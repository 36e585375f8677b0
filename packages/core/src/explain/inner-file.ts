import { resolve } from 'node:path';
import { defaultLimits } from '../api/limits';
import { readInner } from '../archive/read-inner';
import { archiveSeparator } from '../formats/inner-paths';
import type { Session } from '../run/session';
import type { Index } from '../state/records';
import { StowlineError } from '../support/error';
import { lstatIfPresent } from '../support/files';
import { printablePath } from '../support/paths';
import { type ContentSource, readSource, sizeOf } from '../workers/content-source';
import type { Explanation } from './explanation';

/** A directory may really have a name that ends in `!`. */
export function cutAtArchive(given: string, session: Session, index: Index): { given: string; entry?: string } {
  const cut = given.search(/![/\\]./);
  const bases = [
    session.options.workingDirectory,
    index.header?.localDirectory ?? [],
    index.header?.shareDirectory ?? [],
  ];
  if (cut < 0 || bases.flat().some((base) => lstatIfPresent(resolve(base, given.slice(0, cut + 1))))) return { given };
  return { given: given.slice(0, cut), entry: given.slice(cut + archiveSeparator.length).replaceAll('\\', '/') };
}

/** `source` is the archive as the scripts want it; without it, the one on the disk is asked. */
export function explainInner(archive: Explanation, entry: string, source: ContentSource | undefined): Explanation {
  const stats = lstatIfPresent(archive.path);
  const known = source ?? (stats?.isFile() ? { file: archive.path, size: Number(stats.size) } : undefined);
  const most = defaultLimits.filteredFileBytes;
  if (!known || (sizeOf(known) <= most && !readInner(readSource(known), entry.split(archiveSeparator), most))) {
    throw new StowlineError({
      code: 'PATH_NOT_FOUND',
      message: `${printablePath(archive.path)} holds no ${printablePath(entry)}.`,
      hint: "'unzip -l' lists what an archive holds. Letter case counts.",
    });
  }
  const filters = archive.filters?.filter(
    (one) => one.entry === undefined || one.entry === entry || one.entry.startsWith(entry + archiveSeparator),
  );
  return { ...archive, path: archive.path + archiveSeparator + entry, archive: archive.path, filters };
}
