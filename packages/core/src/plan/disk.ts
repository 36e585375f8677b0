import { readdirSync, readlinkSync } from 'node:fs';
import type { Entry, EntryType, Index } from '../state/records';
import { lstatIfPresent, realPathOf, statIfPresent } from '../support/files';
import { isMountedFile, isMountPoint } from '../support/mounts';
import { noStamp, settledStampOf, stampOf } from '../support/stamp';
import { pumpFile } from '../workers/transfer-job';

/** What is at a path now. `other` is a socket, pipe or device. */
export interface Actual extends Entry<EntryType | 'other'> {
  stamp: number;
  readonly size?: number;
  /** It changed so lately that its stamp cannot vouch for it later. */
  readonly isRecent?: boolean;
}

/** The planner's whole view of the target. It only reads, and gives the same answer each time. */
export interface Disk {
  /** The last segment is not followed if it is a link. A file's `content` may still be empty: see `hashed`. */
  at(path: string): Actual | undefined;
  /** Like `at`, with a file's hash filled in. */
  hashed(path: string): Actual | undefined;
  namesIn(directory: string): readonly string[];
  leadsToDirectory(link: string): boolean;
  isMountPoint(path: string): boolean;
  /** The path without links: the same for all that lead to one directory. */
  identityOf(directory: string): string;
}

export class RealDisk implements Disk {
  private readonly seen = new Map<string, Actual | undefined>();
  private readonly listings = new Map<string, string[]>();

  /** Every indexed path that is not among the `suspects` has been found to be as its record says. */
  constructor(
    private readonly records: Index['records'],
    private readonly suspects: ReadonlySet<string>,
  ) {}

  at(path: string): Actual | undefined {
    const record = this.records.get(path);
    if (record && !this.suspects.has(path)) return record;
    if (!this.seen.has(path)) this.seen.set(path, look(path));
    return this.seen.get(path);
  }

  hashed(path: string): Actual | undefined {
    const actual = this.at(path);
    if (actual?.type === 'file' && actual.content === '') actual.content = pumpFile(path);
    return actual;
  }

  namesIn(directory: string): readonly string[] {
    const names = this.listings.get(directory) ?? readdirSync(directory);
    this.listings.set(directory, names);
    return names;
  }

  leadsToDirectory(link: string): boolean {
    return statIfPresent(link)?.isDirectory() ?? false;
  }

  isMountPoint(path: string): boolean {
    return this.at(path)?.type === 'directory' ? isMountPoint(path) : isMountedFile(path);
  }

  identityOf(directory: string): string {
    return realPathOf(directory);
  }
}

function look(path: string): Actual | undefined {
  const stats = lstatIfPresent(path);
  if (!stats) return undefined;
  const mode = stats.mode & 0o7777;
  if (stats.isDirectory()) return { type: 'directory', content: '', mode, stamp: noStamp };
  const times = { stamp: stampOf(stats), size: stats.size, isRecent: settledStampOf(stats) === noStamp };
  if (stats.isSymbolicLink()) return { type: 'link', content: readlinkSync(path), mode: 0, ...times };
  return { type: stats.isFile() ? 'file' : 'other', content: '', mode, ...times };
}
