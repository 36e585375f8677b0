// Replaces entries of a zip and keeps every other byte, which no library that writes zips does.
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { damaged, describeEntry, unsupported } from './archive-errors';
import { deflatedMethod, storedMethod } from './entry';
import type { FileWindow } from './file-window';
import {
  findZipDirectory,
  localHeaderBytes,
  localSignature,
  readUInt64,
  type ZipDirectory,
} from './find-zip-directory';
import { ZipCursor } from './zip-cursor';

export interface ZipRecord {
  readonly name: string;
  readonly isFile: boolean;
  readonly size: number;
  readonly storedSize: number;
  readonly method: number;
  readonly flags: number;
  readonly crc: number;
  /** Of its local header and of its central record, in the file. */
  readonly offset: number;
  readonly recordAt: number;
}

const recordBytes = 46;
const [encryptedFlag, descriptorFlag] = [1, 8];
const longestDescriptor = 24;
const inZip64Field = 0xffffffff;

/** Where the data of the zip64 field starts, among the extra fields in this range. */
function findZip64Field(bytes: Buffer, start: number, length: number): number | undefined {
  for (let at = start; at + 4 <= start + length; at += 4 + bytes.readUInt16LE(at + 2)) {
    if (bytes.readUInt16LE(at) === 1) return at + 4;
  }
  return undefined;
}

/** Changes the fields at these offsets, in the order in which the zip64 field holds those that have moved there. */
function patch(
  bytes: Buffer,
  zip64At: number | undefined,
  fields: [at: number, change: (old: number) => number][],
): void {
  let wide = zip64At;
  for (const [at, change] of fields) {
    if (wide !== undefined && bytes.readUInt32LE(at) === inZip64Field) {
      bytes.writeBigUInt64LE(BigInt(change(readUInt64(bytes, wide))), wide);
      wide += 8;
    } else bytes.writeUInt32LE(change(bytes.readUInt32LE(at)), at);
  }
}

export class ZipInMemory {
  readonly records: ZipRecord[] = [];

  /** `undefined` if it is no zip. `file` names it in errors. */
  static open(content: Uint8Array, file: string): ZipInMemory | undefined {
    const bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
    const view = (position: number, length: number): Buffer => {
      if (position < 0 || position + length > bytes.length) throw damaged(file, 'it is truncated');
      return bytes.subarray(position, position + length);
    };
    // These two are all that the readers of a directory use.
    const window = { view, copy: view } as FileWindow;
    const directory = findZipDirectory(window, bytes.length, file);
    return directory && new ZipInMemory(bytes, directory, file, new ZipCursor(window, directory, file));
  }

  private constructor(
    private readonly bytes: Buffer,
    private readonly directory: ZipDirectory,
    private readonly file: string,
    cursor: ZipCursor,
  ) {
    for (let recordAt = directory.start; cursor.next(); ) {
      const { size, storedSize, method, flags, crc, offset } = cursor;
      const written = cursor.name();
      const name = written.includes('/') ? written.replace(/^\.?\//, '') : written.replaceAll('\\', '/');
      const isFile = !name.endsWith('/') && ((cursor.attributes >>> 16) & 0o170000) !== 0o120000;
      this.records.push({ name, isFile, size, storedSize, method, flags, crc, offset, recordAt });
      recordAt += [28, 30, 32].reduce((sum, at) => sum + bytes.readUInt16LE(recordAt + at), recordBytes);
    }
  }

  /** The caller has checked `size` against its limit. */
  read(record: ZipRecord): Buffer {
    const subject = describeEntry(this.file, record.name);
    if (record.flags & encryptedFlag || (record.method !== storedMethod && record.method !== deflatedMethod)) {
      const hint = 'Pack the archive again with Deflate and without a password.';
      throw unsupported(subject, 'is encrypted or not packed with Deflate, so no filter can change it', hint);
    }
    const start = this.dataStart(record);
    let content = this.bytes.subarray(start, start + record.storedSize);
    try {
      if (record.method === deflatedMethod) content = inflateRawSync(content, { maxOutputLength: record.size + 1 });
    } catch {
      throw damaged(subject, 'it does not unpack to the size that it declares');
    }
    if (content.length !== record.size || crc32(content) !== record.crc)
      throw damaged(subject, 'its checksum is wrong');
    // A copy, as a filter may change its bytes in place.
    return record.method === storedMethod ? Buffer.from(content) : content;
  }

  /** An entry keeps its place, method, time and mode, so the same contents always give the same bytes. */
  with(contents: ReadonlyMap<ZipRecord, Uint8Array>): Buffer {
    const { bytes, directory } = this;
    const central = Buffer.from(bytes.subarray(directory.start));
    const inOrder = this.records.toSorted((a, b) => a.offset - b.offset);
    const pieces: Uint8Array[] = [];
    let [copied, growth] = [0, 0];
    for (const [index, record] of inOrder.entries()) {
      const content = contents.get(record);
      const packed = content && (record.method === storedMethod ? content : deflateRawSync(content));
      const at = record.recordAt - directory.start;
      const zip64At = findZip64Field(
        central,
        at + recordBytes + central.readUInt16LE(at + 28),
        central.readUInt16LE(at + 30),
      );
      patch(central, zip64At, [
        [at + 24, (size) => content?.length ?? size],
        [at + 20, (size) => packed?.length ?? size],
        [at + 42, (offset) => offset + growth],
      ]);
      if (!content || !packed) continue;
      const header = this.localHeader(record, content, packed);
      header.copy(central, at + 16, 14, 18);
      central.writeUInt16LE(record.flags & ~descriptorFlag, at + 8);
      const dataEnd = record.offset + header.length + record.storedSize;
      const gap = (inOrder[index + 1]?.offset ?? directory.start) - dataEnd;
      if (gap < 0 || record.offset < copied)
        throw damaged(describeEntry(this.file, record.name), 'it overlaps another entry');
      pieces.push(bytes.subarray(copied, record.offset), header, packed);
      copied = dataEnd + (record.flags & descriptorFlag && gap <= longestDescriptor ? gap : 0);
      growth += header.length + packed.length - (copied - record.offset);
    }
    this.moveEnd(central.subarray(directory.end - directory.start), growth);
    return Buffer.concat([...pieces, bytes.subarray(copied, directory.start), central]);
  }

  private dataStart({ name, offset, storedSize }: ZipRecord): number {
    const { bytes, directory } = this;
    const isThere =
      offset + localHeaderBytes + storedSize <= directory.start && bytes.readUInt32LE(offset) === localSignature;
    if (!isThere) throw damaged(describeEntry(this.file, name), 'it is not where the directory says');
    return offset + localHeaderBytes + bytes.readUInt16LE(offset + 26) + bytes.readUInt16LE(offset + 28);
  }

  /** With the sizes in it, so that no descriptor need follow the data. */
  private localHeader(record: ZipRecord, content: Uint8Array, packed: Uint8Array): Buffer {
    const header = Buffer.from(this.bytes.subarray(record.offset, this.dataStart(record)));
    header.writeUInt16LE(header.readUInt16LE(6) & ~descriptorFlag, 6);
    header.writeUInt32LE(crc32(content), 14);
    const zip64At = findZip64Field(header, localHeaderBytes + header.readUInt16LE(26), header.readUInt16LE(28));
    const isWide = zip64At !== undefined && header.readUInt16LE(zip64At - 2) >= 16;
    if (isWide) header.fill(0xff, 18, 26);
    patch(header, isWide ? zip64At : undefined, [
      [22, () => content.length],
      [18, () => packed.length],
    ]);
    return header;
  }

  /** Offsets move by what was gained, so it makes no difference whether they count a launch script or not. */
  private moveEnd(end: Buffer, growth: number): void {
    let at = 0;
    if (this.directory.isZip64) {
      const locatorAt = 12 + readUInt64(end, 4);
      for (const field of [48, locatorAt + 8]) end.writeBigUInt64LE(BigInt(readUInt64(end, field) + growth), field);
      at = locatorAt + 20;
    }
    if (end.readUInt32LE(at + 16) !== inZip64Field) end.writeUInt32LE(end.readUInt32LE(at + 16) + growth, at + 16);
  }
}
