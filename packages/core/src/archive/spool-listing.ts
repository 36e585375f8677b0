// A spool is the unpacked tar, then its listing as JSON, then the listing's length and CRC as 32-bit numbers.
// Being one file, it appears whole with one rename.
import { fstatSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import type { Problem } from '../support/error';
import { type ArchiveEntry, storedMethod } from './entry';
import { FileWindow } from './file-window';
import { spoolVersion } from './spool-name';

const footerBytes = 8;

export interface SpoolListing {
  readonly entries: ArchiveEntry[];
  /** What counts against the limits, replaced entries included. */
  readonly count: number;
  readonly bytes: number;
  /** What tar passes over in silence. */
  readonly doubts: readonly Problem[];
}

type Row = [string, ArchiveEntry['type'], number | null, number, string | null, number, number];

interface StoredListing {
  readonly version: number;
  readonly dataBytes: number;
  readonly count: number;
  readonly bytes: number;
  readonly rows: readonly Row[];
  readonly doubts?: readonly Problem[];
}

/** For a listing with doubts, so that a reader that knows of none does not take it. */
const doubtfulVersion = spoolVersion + 1;

/** What follows the `dataBytes` of the tar. */
export function formatListing({ entries, count, bytes, doubts }: SpoolListing, dataBytes: number): Buffer {
  const rows = entries.map((e): Row => [e.name, e.type, e.mode ?? null, e.size, e.linkTarget ?? null, e.offset, e.crc]);
  const stored: StoredListing = {
    version: doubts.length > 0 ? doubtfulVersion : spoolVersion,
    dataBytes,
    count,
    bytes,
    rows,
    doubts,
  };
  const json = Buffer.from(JSON.stringify(stored));
  const footer = Buffer.alloc(footerBytes);
  footer.writeUInt32LE(json.length, 0);
  footer.writeUInt32LE(crc32(json), 4);
  return Buffer.concat([json, footer]);
}

/** Undefined for a spool that is missing or damaged in any way: the archive is still there to make another. */
export function readListing(spool: string): SpoolListing | undefined {
  let window: FileWindow | undefined;
  try {
    window = new FileWindow(spool, spool);
    const footerAt = fstatSync(window.descriptor).size - footerBytes;
    if (footerAt < 0) return undefined;
    const footer = window.copy(footerAt, footerBytes);
    const start = footerAt - footer.readUInt32LE(0);
    if (start < 0 || window.view(start, 11).toString() !== '{"version":') return undefined;
    const json = window.view(start, footerAt - start);
    if (crc32(json) !== footer.readUInt32LE(4)) return undefined;
    const { version, dataBytes, count, bytes, rows, doubts = [] }: StoredListing = JSON.parse(json.toString());
    const isOurs = [spoolVersion, doubtfulVersion].includes(version) && dataBytes === start;
    return isOurs ? { entries: rows.map(toEntry), count, bytes, doubts } : undefined;
  } catch {
    return undefined;
  } finally {
    window?.close();
  }
}

function toEntry([name, type, mode, size, linkTarget, offset, crc]: Row): ArchiveEntry {
  return {
    name,
    type,
    mode: mode ?? undefined,
    size,
    linkTarget: linkTarget ?? undefined,
    offset,
    storedSize: size,
    method: storedMethod,
    crc,
  };
}
