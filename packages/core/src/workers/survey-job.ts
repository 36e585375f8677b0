import * as fs from 'node:fs';
import { parseWithoutContents, type RecordColumns } from '../state/record-columns';
import type { StoredIndex } from '../state/records';
import { relocationOf } from '../state/relocate';
import { lineBytes, lineCount, parseLine } from '../state/state-lines';
import { bulkLstat, typeOfMode } from '../support/bulk-lstat';
import { decodeOwner, hasOwner } from '../support/owners';
import { stampOf } from '../support/stamp';
import { throwIfHalted } from './halt';

export interface Survey extends StoredIndex {
  /** The next line that no thread has taken. */
  readonly cursor: Int32Array;
  /** Also reads the files, instead of taking their stamps' word. */
  readonly verify: boolean;
}

type Columns = Omit<RecordColumns, 'contents' | 'origins'> & Partial<RecordColumns>;

/** Opening a pipe must not wait for a writer. */
const readOnly = fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW | fs.constants.O_NONBLOCK;
/** Larger files are left to the closer look, which spreads them over the cores one by one. */
const largestVerified = 2 ** 20;
let buffer: Buffer | undefined;
let crypto: typeof import('node:crypto') | undefined;

function hasContent(path: string, stamp: number | undefined, content: string | undefined): boolean {
  const descriptor = fs.openSync(path, readOnly);
  try {
    const stats = fs.fstatSync(descriptor);
    if (stampOf(stats) !== stamp || stats.size > largestVerified) return false;
    buffer ??= Buffer.allocUnsafeSlow(largestVerified);
    const bytes = buffer.subarray(0, fs.readSync(descriptor, buffer, 0, stats.size, 0));
    // Loading this is a quarter of a thread's start, and most surveys read no file.
    crypto ??= process.getBuiltinModule('node:crypto');
    return crypto.hash('sha256', bytes) === content;
  } finally {
    fs.closeSync(descriptor);
  }
}

function isAsRecorded(
  path: string,
  { types, stamps, modes, contents, owners }: Columns,
  row: number,
  verify: boolean,
): boolean {
  try {
    if (verify && types[row] !== 'd') return types[row] === 'f' && hasContent(path, stamps[row], contents?.[row]);
    const stats = bulkLstat(path);
    if (!stats) return false;
    return types[row] === 'd'
      ? typeOfMode(stats.mode) === 'directory' &&
          (stats.mode & 0o7777) === modes[row] &&
          hasOwner(stats, decodeOwner(owners?.[row]))
      : stampOf(stats) === stamps[row];
  } catch {
    // Whoever looks closer reports the cause.
    return false;
  }
}

/** Takes lines of the index until none is left, or until `deadline`, and returns their paths that need a closer look. */
export function runSurvey(
  { lines, anchor, installationDirectory, cursor, verify }: Survey,
  deadline = Infinity,
): string[] {
  const relocate = relocationOf(anchor, installationDirectory);
  const suspects: string[] = [];
  while (Date.now() < deadline) {
    throwIfHalted();
    const line = Atomics.add(cursor, 0, 1);
    if (line >= lineCount(lines)) break;
    const columns = verify ? parseLine<Columns>(lines, line) : parseWithoutContents(lineBytes(lines, line));
    columns.paths.forEach((stored, row) => {
      const path = relocate ? relocate(stored) : stored;
      if (!isAsRecorded(path, columns, row, verify)) suspects.push(path);
    });
  }
  return suspects;
}
