// Our own reader: a stream per entry, as yauzl has it, took six times as long to install the reference workload,
// and every run lists every zip, also when nothing changed.
import type { Limits } from '../api/limits';
import { StowlineError } from '../support/error';
import { damaged, describeEntry, pastLimit, unsupported } from './archive-errors';
import { type ArchiveEntry, bzip2Method, deflate64Method, deflatedMethod, storedMethod } from './entry';
import { entryMode } from './entry-mode';
import { EntryReader } from './entry-reader';
import { EntryTable } from './entry-table';
import type { FileWindow } from './file-window';
import { localHeaderBytes, type ZipDirectory } from './find-zip-directory';
import { ZipCursor } from './zip-cursor';
import { decodeZipName } from './zip-name';

const unixHost = 3;
const macHost = 19;
const encryptedFlag = 1;
const dosDirectory = 0x10;
const longestLinkTarget = 4095;
/** The methods that we read, with the most bytes that each can pack into one. */
const bestRatios: Readonly<Record<number, number>> = {
  [storedMethod]: 1,
  [deflatedMethod]: 1032,
  [deflate64Method]: 2 ** 15,
  [bzip2Method]: 2 ** 22,
};

const methodNames: Readonly<Record<number, string>> = {
  1: 'Shrink',
  6: 'Implode',
  14: 'LZMA',
  93: 'Zstandard',
  95: 'xz',
  98: 'PPMd',
};

export function listZip(window: FileWindow, directory: ZipDirectory, file: string, limits: Limits): ArchiveEntry[] {
  checkTotals(window, directory, file, limits);
  const table = new EntryTable(file);
  const all: ArchiveEntry[] = [];
  const cursor = new ZipCursor(window, directory, file);
  while (cursor.next()) {
    const entry = toEntry(cursor, file);
    all.push(entry);
    table.add(entry);
  }
  const entries = table.finish();
  checkOverlaps(all, directory, file);

  // Names have no checksum, only a second copy beside the content, which is compared when an entry is read.
  // Nobody reads these entries later, and a damaged name would turn up as one of them.
  const reader = new EntryReader({ file, dataFile: file, format: 'zip' }, window);
  for (const entry of table.dropped) reader.locate(entry);
  for (const entry of entries) {
    if (entry.type === 'link') entry.linkTarget = readLinkTarget(reader, entry, file);
    else if (entry.type === 'directory' && !table.parents.has(entry.name)) reader.locate(entry);
  }
  return entries;
}

/** A pass of its own, so that an archive past a limit is refused before its entries take memory. */
function checkTotals(window: FileWindow, directory: ZipDirectory, file: string, limits: Limits): void {
  if (directory.count > limits.archiveEntries) throw pastLimit(file, 'archiveEntries', limits.archiveEntries);
  const cursor = new ZipCursor(window, directory, file);
  let count = 0;
  let bytes = 0;
  while (cursor.next()) {
    count++;
    bytes += cursor.size;
    if (count > limits.archiveEntries) throw pastLimit(file, 'archiveEntries', limits.archiveEntries);
    if (bytes > limits.archiveBytes) throw pastLimit(file, 'archiveBytes', limits.archiveBytes);
  }
  const possible = directory.isZip64 ? [count] : [count & 0xffff, Math.min(count, 0xffff)];
  if (!possible.includes(directory.count)) {
    throw damaged(file, `it declares ${directory.count} entries and lists ${count}`);
  }
}

function toEntry(record: ZipCursor, file: string): ArchiveEntry {
  const { size, storedSize, method } = record;
  const isUnix = record.host === unixHost || record.host === macHost;
  const unixMode = isUnix ? record.attributes >>> 16 : 0;
  const unixType = unixMode & 0o170000;
  let name = record.name();
  // As in unzip, a backslash separates unless the name shows that its writer separates with slashes.
  if (name.includes('\\') && !name.includes('/')) name = name.replaceAll('\\', '/');
  checkReadable(record, file, name);

  let type: ArchiveEntry['type'] = 'file';
  if (name.endsWith('/')) {
    type = 'directory';
    name = name.slice(0, -1);
  } else if (unixType === 0o120000) {
    type = 'link';
  } else if (size === 0 && (unixType === 0 ? (record.attributes & dosDirectory) !== 0 : unixType === 0o040000)) {
    type = 'directory';
  }
  const mode = entryMode(type, unixMode);
  return { name, type, mode, size, linkTarget: undefined, offset: record.offset, storedSize, method, crc: record.crc };
}

function checkReadable({ flags, method, size, storedSize }: ZipCursor, file: string, name: string): void {
  if (flags & encryptedFlag) {
    throw new StowlineError({
      code: 'ARCHIVE_ENCRYPTED',
      message: `${describeEntry(file, name)} is encrypted.`,
      hint: 'Pack the archive again without a password.',
    });
  }
  const bestRatio = bestRatios[method];
  if (bestRatio === undefined) {
    throw unsupported(
      describeEntry(file, name),
      `is compressed with ${methodNames[method] ?? 'an unknown method'} (method ${method}), which is not supported`,
      'Pack the archive again with Deflate, the default of zip and jar.',
    );
  }
  if (method === storedMethod ? size !== storedSize : size > storedSize * bestRatio) {
    throw damaged(describeEntry(file, name), `it declares ${size} bytes, which its ${storedSize} stored bytes are not`);
  }
}

/** Entries that share bytes are how a small zip unpacks to terabytes. */
function checkOverlaps(entries: ArchiveEntry[], directory: ZipDirectory, file: string): void {
  const isSorted = entries.every((entry, index) => index === 0 || entry.offset >= (entries[index - 1]?.offset ?? 0));
  if (!isSorted) entries.sort((a, b) => a.offset - b.offset);
  let end = 0;
  for (const entry of entries) {
    if (entry.offset < end) throw damaged(describeEntry(file, entry.name), 'it overlaps another entry');
    end = entry.offset + localHeaderBytes + entry.storedSize;
    if (end > directory.start) throw damaged(describeEntry(file, entry.name), 'it overlaps the central directory');
  }
}

function readLinkTarget(reader: EntryReader, entry: ArchiveEntry, file: string): string {
  const target = entry.size > longestLinkTarget ? '' : decodeZipName(reader.read(entry));
  if (target === '' || target.includes('\0')) {
    throw damaged(describeEntry(file, entry.name), 'it is a link without a usable target');
  }
  return target;
}
