import { damaged, unsupported } from './archive-errors';
import type { FileWindow } from './file-window';

export const localSignature = 0x04034b50;
export const centralSignature = 0x02014b50;
export const localHeaderBytes = 30;
const endSignature = Buffer.from('PK\x05\x06', 'latin1');
const endBytes = 22;
const zip64LocatorSignature = 0x07064b50;
const zip64LocatorBytes = 20;
const zip64EndSignature = 0x06064b50;
const zip64EndBytes = 56;

/** Where a zip's central directory lies in the file. */
export interface ZipDirectory {
  readonly start: number;
  readonly end: number;
  /** Without zip64 records this has 16 bits, and writers let it wrap or stick at 65,535. */
  readonly count: number;
  readonly isZip64: boolean;
  /** Bytes in front of the zip that its offsets leave out: a launch script or a self-extractor. */
  readonly prefixBytes: number;
  readonly isSplit: boolean;
}

export function readUInt64(bytes: Buffer, at: number): number {
  return bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;
}

/** Undefined when the file has no end record at all, and so is no zip. */
export function findZipDirectory(window: FileWindow, size: number, file: string): ZipDirectory | undefined {
  if (size < 4) return undefined;
  const startsAsZip = window.view(0, 4).readUInt32LE(0) === localSignature;
  let sawEndRecord = false;
  // Few zips have a comment, so a short look comes first.
  for (const reach of [endBytes, endBytes + 0xffff]) {
    const tailStart = Math.max(size - reach, 0);
    const tail = window.copy(tailStart, size - tailStart);
    for (let at = tail.length - endBytes; at >= 0; at--) {
      at = tail.lastIndexOf(endSignature, at);
      if (at < 0) break;
      sawEndRecord = true;
      const directory = readEndRecord(window, tail.subarray(at), tailStart + at);
      const endsFile = at + endBytes + tail.readUInt16LE(at + 20) === tail.length;
      if (directory.isSplit && endsFile) {
        throw unsupported(file, 'is one part of a split zip', 'Join the parts: zip -s 0 parts.zip --out whole.zip');
      }
      if (!holdsRecords(window, directory)) continue;
      if (directory.prefixBytes === 0) return directory;
      // What ends a truncated war may be a jar stored in it, which looks just like a zip with a prefix.
      if (endsFile && !startsAsZip && !followsLocalHeader(window, directory.prefixBytes)) return directory;
    }
  }
  if (startsAsZip || sawEndRecord) throw damaged(file, 'it is truncated, or its central directory is corrupt');
  return undefined;
}

function readEndRecord(window: FileWindow, record: Buffer, position: number): ZipDirectory {
  const zip64At = findZip64End(window, position);
  const zip64 = zip64At === undefined ? undefined : window.view(zip64At, zip64EndBytes);
  const end = zip64At ?? position;
  const start = end - (zip64 ? readUInt64(zip64, 40) : record.readUInt32LE(12));
  return {
    start,
    end,
    count: zip64 ? readUInt64(zip64, 32) : record.readUInt16LE(10),
    isZip64: zip64 !== undefined,
    prefixBytes: start - (zip64 ? readUInt64(zip64, 48) : record.readUInt32LE(16)),
    isSplit: (zip64 ? zip64.readUInt32LE(16) : record.readUInt16LE(4)) !== 0,
  };
}

function findZip64End(window: FileWindow, endPosition: number): number | undefined {
  const locatorAt = endPosition - zip64LocatorBytes;
  if (locatorAt < zip64EndBytes) return undefined;
  const locator = window.view(locatorAt, zip64LocatorBytes);
  if (locator.readUInt32LE(0) !== zip64LocatorSignature) return undefined;
  // A prefix makes the recorded position wrong, so the usual place is tried first.
  const usual = locatorAt - zip64EndBytes;
  return [usual, readUInt64(locator, 8)].find(
    (position) => position <= usual && window.view(position, 4).readUInt32LE(0) === zip64EndSignature,
  );
}

function holdsRecords(window: FileWindow, { start, end, count, prefixBytes }: ZipDirectory): boolean {
  if (prefixBytes < 0) return false;
  if (start === end) return count === 0 && start === 0;
  return window.view(start, 4).readUInt32LE(0) === centralSignature;
}

function followsLocalHeader(window: FileWindow, position: number): boolean {
  const length = Math.min(position, 4096);
  const before = window.view(position - length, length);
  const at = before.lastIndexOf('PK\x03\x04', undefined, 'latin1');
  if (at < 0 || at + localHeaderBytes > length) return false;
  return at + localHeaderBytes + before.readUInt16LE(at + 26) + before.readUInt16LE(at + 28) === length;
}
