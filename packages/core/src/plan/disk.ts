import { readdirSync, readlinkSync } from 'node:fs';
import { type Entry, type EntryType, Flag, type Index } from '../state/records';
import { lstatIfPresent, realPathOf, statIfPresent } from '../support/files';
import { LinkGuard } from '../support/link-guard';
import { isMountedFile, isMountPoint, mountWithin } from '../support/mounts';
import { ownerOf } from '../support/owners';
import { parentOf, toSlashPath } from '../support/paths';
import { modeOnDisk } from '../support/portable-modes';
import { noStamp, settledStampOf, stampOf } from '../support/stamp';
import { parseTreeName, treeBehind } from '../support/trees';
import { pumpFile } from '../workers/transfer-job';

/** What is at a path now. `other` is a socket, pipe or device. */
export interface Actual extends Entry<EntryType | 'other'> {
  stamp: number;
  readonly size?: number;
  /** It changed so lately that its stamp cannot vouch for it later. */
  readonly isRecent?: boolean;
  /** For an atomic directory: where its link leads. */
  readonly tree?: string;
  /** For a directory that was looked at through the operator's link: where it is. */
  readonly elsewhere?: string;
}

/** The planner's whole view of the target. It only reads, and gives the same answer each time. */
export interface Disk {
  /** The last segment is not followed if it is a link. A file's `content` may still be missing: see `hashed`. */
  at(path: string): Actual | undefined;
  /** Like `at`, with a file's hash filled in. */
  hashed(path: string): Actual | undefined;
  /** The last look is not remembered: an undeploy would hold the name of every file. */
  namesIn(directory: string, options?: { isLastLook: boolean }): readonly string[];
  /** The directory that a link leads to, if it does. */
  directoryBehind(link: string): Actual | undefined;
  /** The link on the way into a directory that root must not follow. Nothing is seen beyond it. */
  plantedOn(directory: string): string | undefined;
  isMountPoint(path: string): boolean;
  mountWithin(directory: string): string | undefined;
  /** The path without links: the same for all that lead to one directory. */
  identityOf(directory: string): string;
}

export class RealDisk implements Disk {
  private readonly seen = new Map<string, Actual | undefined>();
  private readonly listings = new Map<string, string[]>();
  private readonly guard: LinkGuard;

  /** Every indexed path that is not among the `suspects` has been found to be as its record says. */
  constructor(
    private readonly records: Index['records'],
    private readonly suspects: Set<string>,
    targets: readonly string[],
  ) {
    this.guard = new LinkGuard(targets);
  }

  at(path: string): Actual | undefined {
    const record = this.records.get(path);
    if (record && !this.suspects.has(path) && !(record.flags & Flag.atomic)) return record;
    if (!this.seen.has(path))
      this.seen.set(path, this.plantedOn(parentOf(path)) ? undefined : look(path, record?.mode));
    return this.seen.get(path);
  }

  /** A record vouches only for as much of an owner as was declared. This finds all of it, without reading the file. */
  lookAtOwner(path: string): void {
    const record = this.records.get(path);
    if (!record || this.at(path) !== record) return;
    this.suspects.add(path);
    const actual = this.at(path);
    if (actual?.type === 'file' && actual.stamp === record.stamp) actual.content = record.content;
  }

  hashed(path: string): Actual | undefined {
    const actual = this.at(path);
    if (actual?.type === 'file' && actual.content === undefined) actual.content = pumpFile(path);
    return actual;
  }

  namesIn(directory: string, { isLastLook = false } = {}): readonly string[] {
    const names = this.listings.get(directory) ?? readdirSync(directory).filter((name) => !parseTreeName(name));
    if (!isLastLook) this.listings.set(directory, names);
    return names;
  }

  directoryBehind(link: string): Actual | undefined {
    if (this.plantedOn(link) || !statIfPresent(link)?.isDirectory()) return undefined;
    const elsewhere = realPathOf(link);
    const actual = look(elsewhere);
    return actual && { ...actual, elsewhere };
  }

  plantedOn(directory: string): string | undefined {
    return this.guard.plantedOn(directory);
  }

  mountWithin(directory: string): string | undefined {
    return mountWithin(directory);
  }

  isMountPoint(path: string): boolean {
    return this.at(path)?.type === 'directory' ? isMountPoint(path) : isMountedFile(path);
  }

  identityOf(directory: string): string {
    return realPathOf(directory);
  }
}

function look(path: string, recordedMode?: number): Actual | undefined {
  const stats = lstatIfPresent(path);
  if (!stats) return undefined;
  const [mode, owner] = [modeOnDisk(stats, recordedMode), ownerOf(stats)];
  if (stats.isDirectory()) return { type: 'directory', content: '', mode, owner, stamp: noStamp };
  const facts = { owner, stamp: stampOf(stats), size: stats.size, isRecent: settledStampOf(stats) === noStamp };
  if (!stats.isSymbolicLink()) return { type: stats.isFile() ? 'file' : 'other', content: undefined, mode, ...facts };
  const content = toSlashPath(readlinkSync(path));
  const tree = treeBehind(path, content);
  const behind = tree && look(tree);
  return behind ? { ...behind, tree } : { type: 'link', content, mode: 0, ...facts };
}
