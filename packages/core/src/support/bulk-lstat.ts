import { fstatSync, lstatSync } from 'node:fs';
import type { StampFields } from './stamp';

export interface PlainStats extends StampFields {
  /** With the bits that tell the type. */
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
}

type Row = readonly [...number[]] & Record<1 | 3 | 4 | 7 | 8 | 12 | 13 | 14 | 15, number>;

interface RawStats {
  lstat(path: string, bigint: false, request: undefined, throwIfNoEntry: false): Row | undefined;
  fstat(descriptor: number, bigint: false, request: undefined, doNotThrow: false): Row;
}

/**
 * Node 20 makes four `Date`s for each `lstatSync`, which costs as much as the system call. The functions beneath it are
 * not public, so they are taken only from that release line, whose layout is final. Later ones make the dates on demand.
 */
function findRawStats(): RawStats | undefined {
  const { binding } = process as { binding?: (name: 'fs') => RawStats };
  // With --pending-deprecation it has another name, and would print a warning.
  if (!process.version.startsWith('v20.') || process.platform === 'win32' || binding?.name !== 'binding')
    return undefined;
  try {
    return binding('fs');
  } catch {
    // Node's permission model refuses it.
    return undefined;
  }
}

const raw = findRawStats();
const mayBeMissing = { throwIfNoEntry: false } as const;

function statsIn(row: Row): PlainStats {
  const mtimeMs = row[12] * 1000 + row[13] / 1e6;
  const ctimeMs = row[14] * 1000 + row[15] / 1e6;
  return { mode: row[1], uid: row[3], gid: row[4], ino: row[7], size: row[8], mtimeMs, ctimeMs };
}

/** `lstat` for loops over whole trees. `undefined` for a path that is missing. */
export function bulkLstat(path: string): PlainStats | undefined {
  if (!raw) return lstatSync(path, mayBeMissing);
  const row = raw.lstat(path, false, undefined, false);
  return row && statsIn(row);
}

export function bulkFstat(descriptor: number): PlainStats {
  return raw ? statsIn(raw.fstat(descriptor, false, undefined, false)) : fstatSync(descriptor);
}

const typeBits = 0o170000;

export function typeOfMode(mode: number): 'file' | 'directory' | 'link' | 'other' {
  const bits = mode & typeBits;
  return bits === 0o100000 ? 'file' : bits === 0o040000 ? 'directory' : bits === 0o120000 ? 'link' : 'other';
}
