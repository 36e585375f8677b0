// The tar package decodes the headers. Its Parser is not used: that takes a tar cut between two entries for a whole
// one, hides the records that mark a sparse file, garbles names that are not UTF-8, and gives no offsets.
import { crc32 } from 'node:zlib';
import type { Limits } from '../api/limits';
import type { StowlineError } from '../support/error';
import { damaged, describeEntry, pastLimit, unsafeEntry, unsupported } from './archive-errors';
import { type ArchiveEntry, storedMethod } from './entry';
import { entryMode } from './entry-mode';
import { EntryTable } from './entry-table';
import { isTarHeader, tarBlockBytes } from './sniff-format';
import type { SpoolListing } from './spool-listing';
import { decodeTarHeader, extensionFlags, readExtension, type TarHeader, type TarOverrides } from './tar-header';

const zeroBlock = Buffer.alloc(tarBlockBytes);
const largestExtensionBytes = 16 * 2 ** 20;
/** Room for headers and padding, which do not count as unpacked bytes and yet must not fill the disk. */
const overheadPerEntry = 16 * 1024;

/** Links, devices, directories and FIFOs have no content, whatever size they record. */
const flagsWithoutContent = '123456';
const specialFiles: Readonly<Record<string, string>> = {
  3: 'a character device',
  4: 'a block device',
  6: 'a FIFO',
  M: 'continued from another volume',
};

/** Lists a tar that is handed to it in chunks. */
export class TarScanner {
  private readonly file: string;
  private readonly limits: Limits;
  private readonly table: EntryTable;
  private readonly block = Buffer.alloc(tarBlockBytes);
  private readonly overrides: TarOverrides = new Map();
  private blockFill = 0;
  private position = 0;
  private contentLeft = 0;
  private paddingLeft = 0;
  /** What the content at hand belongs to, if anything. */
  private entry: ArchiveEntry | undefined;
  private extension: { flag: string; chunks: Buffer[] } | undefined;
  private hasEnded = false;
  private count = 0;
  private bytes = 0;

  constructor(file: string, limits: Limits) {
    this.file = file;
    this.limits = limits;
    this.table = new EntryTable(file);
  }

  write(chunk: Buffer): void {
    for (let at = 0; at < chunk.length; ) {
      const wanted = this.contentLeft || this.paddingLeft || tarBlockBytes - this.blockFill;
      const part = chunk.subarray(at, at + wanted);
      at += part.length;
      this.position += part.length;
      if (this.contentLeft > 0) this.takeContent(part);
      else if (this.paddingLeft > 0) this.paddingLeft -= part.length;
      else this.takeHeaderPart(part);
    }
    const { archiveBytes } = this.limits;
    if (this.position > archiveBytes + largestExtensionBytes + this.count * overheadPerEntry) {
      throw pastLimit(this.file, 'archiveBytes', archiveBytes);
    }
  }

  finish(): SpoolListing {
    if (this.position < tarBlockBytes) throw this.noTar();
    // Tar itself forgives a missing end marker. Here a short listing would remove the rest as obsolete.
    if (!this.hasEnded || this.overrides.size > 0) throw this.damage('it is truncated');
    return { entries: this.table.finish(), count: this.count, bytes: this.bytes };
  }

  /** Names the entry too, if the damage was met inside one. */
  damage(cause: string): StowlineError {
    return damaged(this.entry && this.contentLeft > 0 ? describeEntry(this.file, this.entry.name) : this.file, cause);
  }

  private takeContent(part: Buffer): void {
    this.contentLeft -= part.length;
    if (this.entry) this.entry.crc = crc32(part, this.entry.crc);
    if (!this.extension) return;
    this.extension.chunks.push(part);
    if (this.contentLeft > 0) return;
    if (!readExtension(this.extension.flag, Buffer.concat(this.extension.chunks), this.overrides)) {
      throw this.damage(`the extended header before byte ${this.position} is corrupt`);
    }
  }

  private takeHeaderPart(part: Buffer): void {
    this.block.set(part, this.blockFill);
    this.blockFill = (this.blockFill + part.length) % tarBlockBytes;
    if (this.blockFill > 0) return;
    if (this.block.equals(zeroBlock)) {
      this.hasEnded = true;
    } else if (!this.hasEnded) {
      this.takeHeader();
    } else if (this.count === 0) {
      throw this.noTar();
    } else if (isTarHeader(this.block)) {
      throw this.damage('entries follow its end marker, so a part was zeroed or two archives were joined');
    }
  }

  private takeHeader(): void {
    const header = decodeTarHeader(this.block, this.overrides);
    if (!header) {
      if (this.position === tarBlockBytes && !isTarHeader(this.block)) throw this.noTar();
      throw this.damage(`the header at byte ${this.position - tarBlockBytes} is corrupt`);
    }
    this.entry = undefined;
    this.extension = undefined;
    this.contentLeft = flagsWithoutContent.includes(header.flag) ? 0 : header.size;
    this.paddingLeft = (tarBlockBytes - (this.contentLeft % tarBlockBytes)) % tarBlockBytes;
    if (extensionFlags.has(header.flag)) {
      if (header.size > largestExtensionBytes) throw this.damage(`an extended header has ${header.size} bytes`);
      this.extension = { flag: header.flag, chunks: [] };
      return;
    }
    const entry = this.toEntry(header);
    this.overrides.clear();
    this.count++;
    this.bytes += entry?.size ?? 0;
    const { archiveEntries, archiveBytes } = this.limits;
    if (this.count > archiveEntries) throw pastLimit(this.file, 'archiveEntries', archiveEntries);
    if (this.bytes > archiveBytes) throw pastLimit(this.file, 'archiveBytes', archiveBytes);
    if (entry?.type === 'file') this.entry = entry;
    if (entry) this.table.add(entry);
  }

  /** Undefined for a volume label, and for what is refused. */
  private toEntry({ flag, name, linkTarget, mode, size }: TarHeader): ArchiveEntry | undefined {
    if (flag === 'V') return undefined;
    if (flag === 'S' || [...this.overrides.keys()].some((keyword) => keyword.startsWith('GNU.sparse.'))) {
      return this.refuse(name, 'a sparse file', 'Pack it with GNU tar without --sparse, or bsdtar --no-read-sparse.');
    }
    if (flag === '1') {
      const original = this.table.get(linkTarget);
      if (original && original.type !== 'directory') return { ...original, name };
      const cause = `it is a hard link to ${JSON.stringify(linkTarget)}, which is no earlier file of the archive`;
      this.table.report(unsafeEntry(this.file, name, cause));
      return undefined;
    }
    if (!'0257D'.includes(flag)) {
      const kind = specialFiles[flag] ?? `of the unknown type ${JSON.stringify(flag)}`;
      return this.refuse(name, kind, 'Pack the archive again with only files, directories and links.');
    }
    if (flag === '2' && (linkTarget === '' || linkTarget.includes('\0'))) {
      throw damaged(describeEntry(this.file, name), 'it is a link without a usable target');
    }
    const type = flag === '2' ? 'link' : flag === '5' || flag === 'D' || name.endsWith('/') ? 'directory' : 'file';
    const contentBytes = type === 'file' ? size : 0;
    return {
      name,
      type,
      mode: entryMode(type, mode),
      size: contentBytes,
      linkTarget: type === 'link' ? linkTarget : undefined,
      offset: this.position,
      storedSize: contentBytes,
      method: storedMethod,
      crc: 0,
    };
  }

  private refuse(name: string, kind: string, hint: string): undefined {
    const { problems } = unsupported(describeEntry(this.file, name), `is ${kind}, which is not supported`, hint);
    for (const problem of problems) this.table.report(problem);
    return undefined;
  }

  private noTar(): StowlineError {
    return unsupported(
      this.file,
      'holds no tar archive',
      'Only a tar may be inside a .gz or .bz2 file. Decompress a single file first, or deploy it as it is.',
    );
  }
}
