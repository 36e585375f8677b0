// The tar package's Parser is not used: it takes a tar cut between two entries for a whole one, hides the records
// that mark a sparse file, garbles names that are not UTF-8, and gives no offsets.
import { crc32 } from 'node:zlib';
import type { Limits } from '../api/limits';
import type { Problem, StowlineError } from '../support/error';
import { damaged, describeEntry, pastLimit, unsupported } from './archive-errors';
import type { ArchiveEntry } from './entry';
import { EntryTable } from './entry-table';
import { isTarHeader, tarBlockBytes } from './sniff-format';
import { SparseMap } from './sparse-map';
import type { SpoolListing } from './spool-listing';
import { tarEntryOf } from './tar-entry';
import { decodeTarHeader, extensionFlags, readExtension, type TarOverrides } from './tar-header';

const zeroBlock = Buffer.alloc(tarBlockBytes);
const zeros = Buffer.alloc(2 ** 20);
const largestExtensionBytes = 16 * 2 ** 20;
/** Room for headers and padding, which do not count as unpacked bytes and yet must not fill the disk. */
const overheadPerEntry = 16 * 1024;
const mostDoubts = 20;

/** Links, devices, directories and FIFOs have no content, whatever size they record. */
const flagsWithoutContent = '123456';

/** Takes the tar's bytes, each at its place in the spool. What is passed over is a hole of a sparse file. */
export type SpoolWriter = (bytes: Buffer, position: number) => void;

/** Lists a tar that is handed to it in chunks. */
export class TarScanner {
  private readonly table: EntryTable;
  private readonly block = Buffer.alloc(tarBlockBytes);
  private readonly overrides: TarOverrides = new Map();
  private readonly doubts: Problem[] = [];
  private blockFill = 0;
  private position = 0;
  /** By this much the spool is ahead of the tar. */
  private holeBytes = 0;
  private contentLeft = 0;
  private paddingLeft = 0;
  /** What the content at hand belongs to, if anything. */
  private entry: ArchiveEntry | undefined;
  private extension: { flag: string; chunks: Buffer[] } | undefined;
  private unfinishedMap: { map: SparseMap; storedBytes: number } | undefined;
  private parts: ReturnType<SparseMap['parts']> | undefined;
  private zeroBlocks = 0;
  private hasMoreEntries = false;
  private count = 0;
  private bytes = 0;

  constructor(
    private readonly file: string,
    private readonly limits: Limits,
    private readonly spool: SpoolWriter,
  ) {
    this.table = new EntryTable(file);
  }

  write(chunk: Buffer): void {
    const start = this.position;
    for (let at = 0, written = 0; at < chunk.length; ) {
      const { holeBytes } = this;
      const wanted = this.contentLeft || this.paddingLeft || tarBlockBytes - this.blockFill;
      const part = chunk.subarray(at, at + wanted);
      at += part.length;
      this.position += part.length;
      if (this.contentLeft > 0) this.takeContent(part);
      else if (this.paddingLeft > 0) this.paddingLeft -= part.length;
      else this.takeHeaderPart(part);
      if (this.holeBytes === holeBytes && at < chunk.length) continue;
      this.spool(chunk.subarray(written, at), start + written + holeBytes);
      written = at;
    }
    const { archiveBytes } = this.limits;
    if (this.position > archiveBytes + largestExtensionBytes + this.count * overheadPerEntry) {
      throw pastLimit(this.file, 'archiveBytes', archiveBytes);
    }
  }

  /** `spoolBytes` includes a hole at the very end. */
  finish(): SpoolListing & { spoolBytes: number } {
    if (this.position < tarBlockBytes) throw this.noTar();
    const isInEntry = this.contentLeft + this.paddingLeft > 0 || this.unfinishedMap || this.overrides.size > 0;
    if (isInEntry || (this.zeroBlocks === 0 && this.blockFill > 0)) throw this.damage('it is truncated');
    if (this.zeroBlocks === 0) this.doubtWhole('it has no end marker, so it may be truncated between two entries');
    const { count, bytes, doubts } = this;
    return { entries: this.table.finish(), count, bytes, doubts, spoolBytes: this.position + this.holeBytes };
  }

  /** Names the entry too, if the damage was met inside one. */
  damage(cause: string): StowlineError {
    return damaged(this.entry && this.contentLeft > 0 ? describeEntry(this.file, this.entry.name) : this.file, cause);
  }

  private readonly doubt = (problem: Problem): void => {
    if (this.doubts.length < mostDoubts) this.doubts.push(problem);
  };

  /** Tar forgives these. Here a short listing removes the rest as obsolete, so they must not pass in silence. */
  private doubtWhole(cause: string): void {
    this.doubts.push(...damaged(this.file, cause).problems);
  }

  private takeContent(part: Buffer): void {
    this.contentLeft -= part.length;
    if (this.entry) this.entry.crc = crc32(part, this.entry.crc);
    if (this.parts && this.contentLeft === 0) this.passHoles();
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
    if (this.unfinishedMap) {
      const { map, storedBytes } = this.unfinishedMap;
      const mapBytes = map.continues === 'text' ? tarBlockBytes : 0;
      map.addBlock(this.block);
      this.startSparse(map, storedBytes - mapBytes);
    } else if (this.block.equals(zeroBlock)) {
      this.zeroBlocks++;
    } else if (this.zeroBlocks === 0) {
      this.takeHeader();
    } else if (this.count === 0) {
      throw this.noTar();
    } else if (!this.hasMoreEntries && isTarHeader(this.block)) {
      const cause = 'entries follow its end marker, so a part was zeroed or two archives were joined';
      if (this.zeroBlocks === 1) throw this.damage(cause);
      this.hasMoreEntries = true;
      this.doubtWhole(cause);
    }
  }

  private takeHeader(): void {
    const header = decodeTarHeader(this.block, this.overrides);
    if (!header) {
      if (this.position === tarBlockBytes && !isTarHeader(this.block)) throw this.noTar();
      throw this.damage(`the header at byte ${this.position - tarBlockBytes} is corrupt`);
    }
    this.entry = this.extension = this.parts = undefined;
    this.contentLeft = flagsWithoutContent.includes(header.flag) ? 0 : header.size;
    this.paddingLeft = -this.contentLeft & (tarBlockBytes - 1);
    if (extensionFlags.has(header.flag)) {
      if (header.size > largestExtensionBytes) throw this.damage(`an extended header has ${header.size} bytes`);
      this.extension = { flag: header.flag, chunks: [] };
      return;
    }
    const { file, table, doubt } = this;
    const map = SparseMap.of(header.flag, this.block, this.overrides);
    const entry = tarEntryOf(map ? { ...header, size: map.size } : header, { file, table, doubt });
    this.overrides.clear();
    this.count++;
    this.bytes += entry?.size ?? 0;
    const { archiveEntries, archiveBytes } = this.limits;
    if (this.count > archiveEntries) throw pastLimit(file, 'archiveEntries', archiveEntries);
    if (this.bytes > archiveBytes) throw pastLimit(file, 'archiveBytes', archiveBytes);
    if (entry) table.add(entry);
    if (entry?.type !== 'file' || header.flag === '1') return;
    this.entry = entry;
    entry.offset = this.position + this.holeBytes;
    if (map) this.startSparse(map, header.size);
  }

  private startSparse(map: SparseMap, storedBytes: number): void {
    const entry = this.entry as ArchiveEntry;
    this.contentLeft = this.paddingLeft = 0;
    this.unfinishedMap = map.continues ? { map, storedBytes } : undefined;
    if (map.continues) return;
    if (!map.fits(storedBytes)) throw damaged(describeEntry(this.file, entry.name), 'its map of holes is corrupt');
    entry.offset = this.position + this.holeBytes;
    this.paddingLeft = -storedBytes & (tarBlockBytes - 1);
    this.parts = map.parts();
    this.passHoles();
  }

  /** Goes on to the next stored part of a sparse file, or to its end. */
  private passHoles(): void {
    const entry = this.entry as ArchiveEntry;
    while (this.contentLeft === 0) {
      const part = this.parts?.next().value;
      if (!part) return;
      for (let left = part.hole; left > 0; left -= zeros.length) entry.crc = crc32(zeros.subarray(0, left), entry.crc);
      this.holeBytes += part.hole;
      this.contentLeft = part.stored;
    }
  }

  private noTar(): StowlineError {
    return unsupported(
      this.file,
      'holds no tar archive',
      'Only a tar may be inside a compressed file. Decompress a single file first, or deploy it as it is.',
    );
  }
}
