import { deflatedMethod } from '../../archive/entry';
import { findZipDirectory, localHeaderBytes } from '../../archive/find-zip-directory';
import { ZipCursor } from '../../archive/zip-cursor';
import { type Bytes, type FileBytes, partOf } from './bytes';

/**
 * A file is each member's `head` and `body` in turn, and then each one's `listing`. Nothing here is trusted to mean
 * what the format says: a wrong guess only makes a patch larger.
 */
export interface Member {
  readonly name: string;
  /** All that lies between the body before and its own. */
  readonly head: Buffer;
  readonly body: Bytes;
  readonly isDeflated: boolean;
  /** Its record in a zip's central directory. */
  readonly listing: Buffer;
}

const none = Buffer.alloc(0);
const mostHeadBytes = 2 ** 20;
const tarBlock = 512;

/** Cuts members from a file, front to back. */
class Cutter {
  readonly members: Member[] = [];
  private end = 0;

  constructor(private readonly file: Bytes) {}

  add(name: string, start: number, size: number, more: Partial<Member> = {}): void {
    const gap = start - this.end;
    if (gap < 0 || gap > mostHeadBytes || !(start + size <= this.file.size)) throw new RangeError('No archive.');
    const body = partOf(this.file, start, size);
    this.members.push({ name, head: this.file.read(this.end, gap), body, isDeflated: false, listing: none, ...more });
    this.end = start + size;
  }
}

function zipMembers(file: FileBytes): Member[] | undefined {
  const directory = findZipDirectory(file.window, file.size, 'zip');
  if (!directory) return undefined;
  const records = file.read(directory.start, directory.end - directory.start);
  const entries: { name: string; offset: number; size: number; isDeflated: boolean }[] = [];
  const listings: Buffer[] = [];
  for (let cursor = new ZipCursor(file.window, directory, 'zip'), at = 0; cursor.next(); ) {
    const { offset, storedSize: size, method } = cursor;
    entries.push({ name: cursor.nameBytes().toString('latin1'), offset, size, isDeflated: method === deflatedMethod });
    const length = [28, 30, 32].reduce((sum, field) => sum + records.readUInt16LE(at + field), 46);
    listings.push(records.subarray(at, at + length));
    at += length;
  }
  const cutter = new Cutter(file);
  for (const [position, { name, offset, size, isDeflated }] of entries.sort((a, b) => a.offset - b.offset).entries()) {
    const header = file.read(offset, localHeaderBytes);
    const start = offset + localHeaderBytes + header.readUInt16LE(26) + header.readUInt16LE(28);
    cutter.add(name, start, size, { isDeflated, listing: listings[position] });
  }
  cutter.add('', directory.start, 0, { listing: file.read(directory.end, file.size - directory.end) });
  return cutter.members;
}

function tarMembers(file: Bytes): Member[] | undefined {
  if (file.size < tarBlock || file.read(257, 5).toString('latin1') !== 'ustar') return undefined;
  const cutter = new Cutter(file);
  let longName: string | undefined;
  for (let at = 0; at + tarBlock <= file.size; ) {
    const header = file.read(at, tarBlock).toString('latin1');
    if (header[0] === '\0') break;
    const field = (start: number, length: number): string =>
      header.slice(start, start + length).split('\0')[0] as string;
    const size = Number.parseInt(field(124, 12), 8);
    const type = header[156] as string;
    at += tarBlock;
    // These describe the next entry, and so are part of its head.
    if ('xgLK'.includes(type)) {
      const text = file.read(at, Math.min(size, 2 ** 13)).toString('latin1');
      longName = (type === 'L' ? text : / path=(.*)/.exec(text)?.[1]) ?? longName;
    } else {
      cutter.add(longName ?? `${field(345, 155)}/${field(0, 100)}`, at, size);
      longName = undefined;
    }
    at += Math.ceil(size / tarBlock) * tarBlock;
  }
  cutter.add('', file.size, 0);
  return cutter.members;
}

/** What is no zip or tar is one member. */
export function membersOf(file: FileBytes): Member[] {
  try {
    const members = tarMembers(file) ?? zipMembers(file);
    if (members) return members;
  } catch {
    // It only looked like one.
  }
  return [{ name: '', head: none, body: file, isDeflated: false, listing: none }];
}
