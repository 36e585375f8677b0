import { damaged } from './archive-errors';
import type { FileWindow } from './file-window';
import { centralSignature, readUInt64, type ZipDirectory } from './find-zip-directory';
import { decodeZipName } from './zip-name';

const recordBytes = 46;
const zip64Field = 0x0001;
const unicodePathField = 0x7075;
const inZip64Field = 0xffffffff;
const loadBytes = 256 * 1024;

/** Steps through a central directory. Its fields are those of the current record, so that a step allocates nothing. */
export class ZipCursor {
  host = 0;
  flags = 0;
  method = 0;
  crc = 0;
  storedSize = 0;
  size = 0;
  attributes = 0;
  offset = 0;
  nameLength = 0;
  private extraLength = 0;
  private nameAt = 0;
  private position: number;
  private loadedStart = 0;
  private loadedEnd = 0;
  private bytes: Buffer = Buffer.alloc(0);
  private fields: DataView = new DataView(this.bytes.buffer);
  private readonly window: FileWindow;
  private readonly directory: ZipDirectory;
  private readonly file: string;

  /** Nothing else may read through `window` while the cursor is in use. */
  constructor(window: FileWindow, directory: ZipDirectory, file: string) {
    this.window = window;
    this.directory = directory;
    this.file = file;
    this.position = directory.start;
  }

  next(): boolean {
    if (this.position === this.directory.end) return false;
    let at = this.load(recordBytes);
    if (this.fields.getUint32(at, true) !== centralSignature) throw this.corrupt();
    this.nameLength = this.fields.getUint16(at + 28, true);
    this.extraLength = this.fields.getUint16(at + 30, true);
    const length = recordBytes + this.nameLength + this.extraLength + this.fields.getUint16(at + 32, true);
    at = this.load(length);
    const { fields } = this;
    this.host = fields.getUint8(at + 5);
    this.flags = fields.getUint16(at + 8, true);
    this.method = fields.getUint16(at + 10, true);
    this.crc = fields.getUint32(at + 16, true);
    this.storedSize = fields.getUint32(at + 20, true);
    this.size = fields.getUint32(at + 24, true);
    this.attributes = fields.getUint32(at + 38, true);
    this.offset = fields.getUint32(at + 42, true);
    this.nameAt = at + recordBytes;
    if (this.size === inZip64Field || this.storedSize === inZip64Field || this.offset === inZip64Field) this.widen();
    this.offset += this.directory.prefixBytes;
    this.position += length;
    return true;
  }

  nameBytes(): Buffer {
    return this.bytes.subarray(this.nameAt, this.nameAt + this.nameLength);
  }

  name(): string {
    const unicode = this.extraField(unicodePathField);
    if (!unicode) {
      const name = this.bytes.toString(undefined, this.nameAt, this.nameAt + this.nameLength);
      // Bytes that are not UTF-8 decode to the replacement character.
      if (!name.includes('\ufffd')) return name;
    }
    return decodeZipName(this.nameBytes(), unicode);
  }

  private widen(): void {
    const field = this.extraField(zip64Field);
    if (!field) return;
    let at = 0;
    for (const key of ['size', 'storedSize', 'offset'] as const) {
      if (this[key] !== inZip64Field) continue;
      if (at + 8 > field.length) throw this.corrupt();
      this[key] = readUInt64(field, at);
      at += 8;
    }
  }

  private extraField(id: number): Buffer | undefined {
    let at = this.nameAt + this.nameLength;
    const end = at + this.extraLength;
    while (at + 4 <= end) {
      const next = at + 4 + this.fields.getUint16(at + 2, true);
      if (next <= end && this.fields.getUint16(at, true) === id) return this.bytes.subarray(at + 4, next);
      at = next;
    }
    return undefined;
  }

  private load(length: number): number {
    if (this.position + length > this.loadedEnd) {
      const left = this.directory.end - this.position;
      if (length > left) throw this.corrupt();
      this.bytes = this.window.view(this.position, Math.min(left, loadBytes));
      this.fields = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
      this.loadedStart = this.position;
      this.loadedEnd = this.position + this.bytes.length;
    }
    return this.position - this.loadedStart;
  }

  private corrupt(): Error {
    return damaged(this.file, 'its central directory is corrupt');
  }
}
