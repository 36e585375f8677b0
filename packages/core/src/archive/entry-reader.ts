import { fstatSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { errorCode, errorMessage, StowlineError } from '../support/error';
import { damaged, describeEntry } from './archive-errors';
import { type ArchiveFile, deflatedMethod, type StoredEntry, storedMethod } from './entry';
import { FileWindow, largestReadBytes } from './file-window';
import { findZipDirectory, localHeaderBytes, localSignature } from './find-zip-directory';
import { inflateEntry } from './inflate-entry';
import { spoolPattern } from './spool-name';
import { ZipCursor } from './zip-cursor';
import { zlib } from './zlib';

const chunkBytes = 64 * 1024;

/** Reads the content of entries, fastest in the order of the listing. Content that fails a check is an error. */
export class EntryReader {
  private readonly archive: ArchiveFile;
  private window: FileWindow | undefined;
  private centralNames: Map<number, string> | undefined;

  /** The file is opened at the first read, unless the caller has it open as `window`. */
  constructor(archive: ArchiveFile, window?: FileWindow) {
    this.archive = archive;
    this.window = window;
  }

  /**
   * The result stays valid after later reads, unless it may use `room`, which must be larger than the entry. A small one
   * may share its ArrayBuffer, so do not transfer it.
   */
  read(entry: StoredEntry, room?: Buffer): Buffer {
    const start = this.locate(entry);
    const content = isStored(entry)
      ? this.open().copy(start, entry.storedSize, room)
      : this.inflate(entry, start, room);
    this.verify(entry, content.length, zlib().crc32(content));
    return content;
  }

  /** For large entries. The checksum is known only at the end: discard the chunks if this rejects. A chunk is valid only during its call. */
  async stream(entry: StoredEntry, onChunk: (chunk: Buffer) => void): Promise<void> {
    const start = this.locate(entry);
    let size = 0;
    let crc = 0;
    for await (const chunk of isStored(entry) ? this.storedViews(entry, start) : this.inflatedChunks(entry, start)) {
      size += chunk.length;
      if (size > entry.size) throw this.tooLarge(entry);
      crc = zlib().crc32(chunk, crc);
      onChunk(chunk);
    }
    this.verify(entry, size, crc);
  }

  /** Where the stored bytes start. In a zip this checks the local header against the listing. */
  locate(entry: StoredEntry): number {
    if (this.archive.format === 'tar') return entry.offset;
    const window = this.open();
    const at = window.load(entry.offset, localHeaderBytes);
    if (window.bytes.readUInt32LE(at) !== localSignature) throw this.damage(entry, 'its local header is missing');
    const nameLength = window.bytes.readUInt16LE(at + 26);
    const start = entry.offset + localHeaderBytes + nameLength + window.bytes.readUInt16LE(at + 28);
    const nameAt = window.load(entry.offset, localHeaderBytes + nameLength) + localHeaderBytes;
    const name = window.bytes.toString(undefined, nameAt, nameAt + nameLength);
    if (name !== entry.name && name.replaceAll('\\', '/').replace(/^\.\/|\/$/g, '') !== entry.name) {
      const recorded = comparable(window.bytes.subarray(nameAt, nameAt + nameLength));
      if (recorded !== this.centralName(entry)) {
        throw this.damage(entry, `its local header names it ${JSON.stringify(name)}`);
      }
    }
    return start;
  }

  close(): void {
    this.window?.close();
    this.window = undefined;
  }

  private open(): FileWindow {
    const { file, dataFile, format } = this.archive;
    this.window ??= new FileWindow(dataFile, format === 'tar' ? `${file} (as cached in ${dataFile})` : file);
    return this.window;
  }

  /** The name as recorded, for the few zips whose names the listing had to decode or tidy. */
  private centralName(entry: StoredEntry): string | undefined {
    if (!this.centralNames) {
      const window = this.open();
      const directory = findZipDirectory(window, fstatSync(window.descriptor).size, this.archive.file);
      const cursor = directory && new ZipCursor(window, directory, this.archive.file);
      this.centralNames = new Map();
      while (cursor?.next()) this.centralNames.set(cursor.offset, comparable(cursor.nameBytes()));
    }
    return this.centralNames.get(entry.offset);
  }

  private *decodedChunks(entry: StoredEntry, start: number): Generator<Buffer> {
    // Few zips need these, and `read` cannot wait for an import.
    const { decodeZipEntry }: typeof import('./codecs/zip-decoders') = require('./codecs/zip-decoders');
    let size = 0;
    try {
      for (const chunk of decodeZipEntry(entry.method, this.open(), start, entry.storedSize)) {
        size += chunk.length;
        if (size > entry.size) throw this.tooLarge(entry);
        if (chunk.length > 0) yield chunk;
      }
    } catch (error) {
      throw error instanceof StowlineError ? error : this.notInflatable(entry, error);
    }
  }

  private inflate(entry: StoredEntry, start: number, room: Buffer | undefined): Buffer {
    if (entry.method !== deflatedMethod) return Buffer.concat([...this.decodedChunks(entry, start)]);
    const stored = this.open().view(start, entry.storedSize);
    try {
      return inflateEntry(stored, entry.size, room);
    } catch (error) {
      throw errorCode(error) === 'ERR_BUFFER_TOO_LARGE' ? this.tooLarge(entry) : this.notInflatable(entry, error);
    }
  }

  private *storedViews(entry: StoredEntry, start: number): Generator<Buffer> {
    for (let done = 0; done < entry.storedSize; done += largestReadBytes)
      yield this.open().view(start + done, Math.min(largestReadBytes, entry.storedSize - done));
  }

  private *storedChunks(entry: StoredEntry, start: number): Generator<Buffer> {
    for (let done = 0; done < entry.storedSize; done += chunkBytes) {
      yield this.open().copy(start + done, Math.min(chunkBytes, entry.storedSize - done));
    }
  }

  private async *inflatedChunks(entry: StoredEntry, start: number): AsyncGenerator<Buffer> {
    if (entry.method !== deflatedMethod) return yield* this.decodedChunks(entry, start);
    const { Readable } = await import('node:stream');
    const source = Readable.from(this.storedChunks(entry, start), { objectMode: false });
    const inflater = zlib().createInflateRaw({ chunkSize: chunkBytes });
    source.on('error', (error) => inflater.destroy(error));
    try {
      yield* source.pipe(inflater);
    } catch (error) {
      throw error instanceof StowlineError ? error : this.notInflatable(entry, error);
    } finally {
      source.destroy();
    }
  }

  private verify(entry: StoredEntry, size: number, crc: number): void {
    if (size !== entry.size) throw this.damage(entry, `it holds ${size} bytes and declares ${entry.size}`);
    if (crc !== entry.crc >>> 0) throw this.damage(entry, 'its content does not match its CRC');
  }

  private tooLarge(entry: StoredEntry): StowlineError {
    return this.damage(entry, `it is larger than the ${entry.size} bytes that it declares`);
  }

  private notInflatable(entry: StoredEntry, error: unknown): StowlineError {
    return this.damage(entry, `it cannot be inflated (${errorMessage(error)})`);
  }

  private damage(entry: StoredEntry, cause: string): StowlineError {
    const { file, dataFile, format } = this.archive;
    if (format === 'zip') return damaged(describeEntry(file, entry.name), cause);
    return new StowlineError({
      code: 'ARCHIVE_CACHE_DAMAGED',
      message: `${describeEntry(file, entry.name)} is damaged in the cache: ${cause}.`,
      hint: `${discardSpool(dataFile) ? 'Run' : `Remove ${dataFile} and run`} the command again: it unpacks the archive afresh.`,
    });
  }
}

/** Some writers mark an empty entry as deflated and store nothing. */
function isStored(entry: StoredEntry): boolean {
  return entry.method === storedMethod || entry.storedSize === 0;
}

function comparable(name: Buffer): string {
  return name.toString('latin1').replaceAll('\\', '/');
}

function discardSpool(path: string): boolean {
  if (!spoolPattern.test(basename(path))) return false;
  try {
    rmSync(path, { force: true });
    return true;
  } catch {
    return false;
  }
}
