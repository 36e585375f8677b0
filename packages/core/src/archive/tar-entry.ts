import type { Problem } from '../support/error';
import { damaged, describeEntry, unsafeEntry, unsupported } from './archive-errors';
import { type ArchiveEntry, storedMethod } from './entry';
import { entryMode } from './entry-mode';
import type { EntryTable } from './entry-table';
import type { TarHeader } from './tar-header';

const specialFiles: Readonly<Record<string, string>> = { 3: 'a character device', 4: 'a block device', 6: 'a FIFO' };

export interface EntryContext {
  readonly file: string;
  readonly table: EntryTable;
  doubt(problem: Problem): void;
}

/** Undefined for a volume label, and for what is refused or left out. Its offset is still to be set. */
export function tarEntryOf(
  { flag, name, linkTarget, mode, size }: TarHeader,
  { file, table, doubt }: EntryContext,
): ArchiveEntry | undefined {
  if (flag === 'V') return undefined;
  if (flag === '1') {
    const original = table.get(linkTarget);
    if (original && original.type !== 'directory') return { ...original, name };
    const cause = `it is a hard link to ${JSON.stringify(linkTarget)}, which is no earlier file of the archive`;
    table.report(unsafeEntry(file, name, cause));
    return undefined;
  }
  if (!'0257DS'.includes(flag)) {
    const other = flag === 'M' ? 'continued from another volume' : `of the unknown type ${JSON.stringify(flag)}`;
    const hint = 'Pack the archive again with only files, directories and links.';
    const cause = `is ${specialFiles[flag] ?? other}, which cannot be deployed`;
    const [problem] = unsupported(describeEntry(file, name), cause, hint).problems as [Problem];
    if (specialFiles[flag]) doubt(problem);
    else table.report(problem);
    return undefined;
  }
  if (flag === '2' && (linkTarget === '' || linkTarget.includes('\0'))) {
    throw damaged(describeEntry(file, name), 'it is a link without a usable target');
  }
  const type = flag === '2' ? 'link' : flag === '5' || flag === 'D' || name.endsWith('/') ? 'directory' : 'file';
  const contentBytes = type === 'file' ? size : 0;
  return {
    name,
    type,
    mode: entryMode(type, mode),
    size: contentBytes,
    linkTarget: type === 'link' ? linkTarget : undefined,
    offset: 0,
    storedSize: contentBytes,
    method: storedMethod,
    crc: 0,
  };
}
