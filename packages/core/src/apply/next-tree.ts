import * as fs from 'node:fs';
import { dirname } from 'node:path';
import type { PathChange } from '../plan/plan';
import { parseSkippedLines, type RecordUpdates } from '../state/index-file';
import type { Index } from '../state/records';
import { errorCode } from '../support/error';
import { copyTree, lstatIfPresent, type RawPath, rawChildOf, removeTree, unlessMissing } from '../support/files';
import { firstFew } from '../support/first-few';
import type { LinkGuard } from '../support/link-guard';
import { setGroupId } from '../support/modes';
import { hasOwner, withoutGroupRights } from '../support/owners';
import { areaPrefix, childOf, printablePath } from '../support/paths';
import type { Reporter } from '../support/reporter';
import { noStamp, settledStampOf, stampOf } from '../support/stamp';
import { copyLikeness, type Pair, pairsIn } from './copy-likeness';
import type { NextTree } from './lay-out-switches';
import { setAccess } from './set-access';
import { unreadAttributesText } from './system-calls';

const mostPathsNamed = 3;

/** A place within the tree: its path as the index spells it, and its bytes, as names need not be UTF-8. */
interface Place {
  readonly path: string;
  readonly suffix: Buffer;
}

interface Carried {
  readonly place: Place;
  readonly stats: fs.Stats;
}

const at = (root: string, { suffix }: Place): Buffer => Buffer.concat([Buffer.from(root), suffix]);

/**
 * Carries all that a run leaves alone over to the next tree, known or not. Files get a second name and are not copied:
 * that is quick, keeps all about them, and a program that has its log open goes on writing to the live one.
 */
export class TreeBuilder {
  private readonly top: Place;
  /** By directory, what has been carried over from it. */
  private readonly carried = new Map<string, Map<string, Carried>>();
  private copies: Pair[] = [];
  private closed: { place: Place; mode: number }[] = [];

  constructor(
    private readonly next: NextTree,
    private readonly reporter: Reporter,
  ) {
    this.top = { path: next.path, suffix: Buffer.alloc(0) };
  }

  /** Before the run's own files are staged in it. */
  async begin(): Promise<void> {
    const { from, staged } = this.next;
    this.carry(this.top, fs.lstatSync(from), from, staged);
    await this.matchCopies();
  }

  /** Once they are: directories get the owners and modes of the plan, and the history gets what is displaced. */
  async complete(guard: LinkGuard): Promise<void> {
    const { path, from, staged, slot, changes } = this.next;
    await this.catchUp(from, staged);
    for (const { after, modeOnly } of changes.values()) {
      if (!modeOnly || after?.type !== 'directory') continue;
      const directory = staged + after.path.slice(path.length);
      const mode = after.mode | 0o700 | (fs.lstatSync(directory).mode & setGroupId);
      setAccess(directory, { owner: after.owner, mode }, guard);
    }
    for (const { place, mode } of this.closed.toReversed()) fs.chmodSync(at(staged, place), mode);
    const kept: Pair[] = [];
    const isDisplaced = (change: PathChange | undefined): boolean => change?.before !== undefined && !change.modeOnly;
    for (const change of changes.values()) {
      if (!isDisplaced(change) || isDisplaced(changes.get(dirname(change.path)))) continue;
      const [original, copy] = [from, slot].map((root) => root + change.path.slice(path.length)) as [string, string];
      guard.enter(dirname(change.path));
      fs.mkdirSync(dirname(copy), { recursive: true, mode: 0o700 });
      // A copy, as programs may go on writing to the previous tree.
      unlessMissing(() => copyTree(original, copy));
      for (const pair of pairsIn(original, copy)) kept.push(pair);
    }
    await copyLikeness(kept);
  }

  async afterSwitch(): Promise<void> {
    const { path, retired } = this.next;
    await this.catchUp(retired, fs.realpathSync(path));
  }

  /** Carries over what others have created, replaced or deleted in the old tree since it was last looked at. */
  private async catchUp(from: string, to: string): Promise<void> {
    this.compare(this.top, from, to);
    await this.matchCopies();
  }

  /** A new name moves a file's ctime. Those that their records vouched for, and that are still the same, get new stamps. */
  restamp(index: Index, updates: RecordUpdates): void {
    const { records, skippedLines } = index;
    for (const task of [...(skippedLines?.keys() ?? [])]) parseSkippedLines(index, task);
    for (const children of this.carried.values()) {
      for (const { place, stats: before } of children.values()) {
        const record = updates.has(place.path) ? updates.get(place.path) : records.get(place.path);
        if (!record || record.stamp === noStamp || record.stamp !== stampOf(before)) continue;
        const now = lstatIfPresent(place.path);
        const isSame = now && (['ino', 'size', 'mtimeMs', 'mode'] as const).every((key) => now[key] === before[key]);
        updates.set(place.path, { ...record, stamp: isSame && hasOwner(now, before) ? settledStampOf(now) : noStamp });
      }
    }
  }

  private compare(directory: Place, from: string, to: string): void {
    const key = directory.suffix.toString('latin1');
    const known = this.carried.get(key) ?? new Map<string, Carried>();
    this.carried.set(key, known);
    const gone = new Map(known);
    for (const name of unlessMissing(() => fs.readdirSync(at(from, directory), 'buffer')) ?? []) {
      const place = { path: childOf(directory.path, name.toString()), suffix: rawChildOf(directory.suffix, name) };
      const change = this.next.changes.get(place.path);
      if ((change && !(change.modeOnly && change.type === 'directory')) || name.toString().startsWith(areaPrefix))
        continue;
      const stats = lstatIfPresent(at(from, place));
      if (!stats) continue;
      const earlier = known.get(name.toString('latin1'));
      gone.delete(name.toString('latin1'));
      if (earlier?.stats.isDirectory() && stats.isDirectory()) this.compare(place, from, to);
      else if (earlier?.stats.ino !== stats.ino && this.makeRoom(at(to, place), earlier)) {
        known.set(name.toString('latin1'), { place, stats });
        unlessMissing(() => this.carry(place, stats, from, to));
      }
    }
    for (const [name, earlier] of gone) if (this.makeRoom(at(to, earlier.place), earlier)) known.delete(name);
  }

  /** False if somebody has put something newer there, which then stays. */
  private makeRoom(path: RawPath, earlier: Carried | undefined): boolean {
    const found = lstatIfPresent(path);
    if (found && found.ino !== earlier?.stats.ino) return false;
    if (found) removeTree(path);
    return true;
  }

  private carry(place: Place, stats: fs.Stats, from: string, to: string): void {
    const [original, copy] = [at(from, place), at(to, place)];
    if (stats.isDirectory()) {
      const mode = stats.mode & 0o7777;
      fs.mkdirSync(copy, 0o700);
      fs.chmodSync(copy, mode | 0o700);
      if ((mode & 0o700) !== 0o700 && place !== this.top && !this.next.changes.has(place.path))
        this.closed.push({ place, mode });
      this.copies.push([original, copy]);
      this.compare(place, from, to);
      return;
    }
    try {
      // Only Linux gives a link itself a second name.
      if (!stats.isSymbolicLink() || process.platform === 'linux') {
        fs.linkSync(original, copy);
        return;
      }
    } catch (error) {
      // Some file systems have no hard links, and Linux allows none to another user's file.
      if (!['EPERM', 'ENOTSUP', 'EMLINK', 'ENOSYS'].includes(errorCode(error) ?? '')) throw error;
    }
    copyTree(original, copy);
    if (lstatIfPresent(copy)) this.copies.push([original, copy]);
  }

  private async matchCopies(): Promise<void> {
    const { owners, attributes, unread } = await copyLikeness(this.copies.splice(0));
    const pathOf = ([original]: Pair): string => this.next.path + original.toString().slice(this.next.from.length);
    if (unread.length > 0)
      this.reporter.warn(`${firstFew(unread.map(pathOf), mostPathsNamed, printablePath)} ${unreadAttributesText}.`);
    const unlike = [...new Set([...owners, ...attributes])];
    for (const [original, copy] of unlike) {
      const stats = fs.lstatSync(copy);
      if (!stats.isSymbolicLink() && stats.gid !== lstatIfPresent(original)?.gid)
        fs.chmodSync(copy, withoutGroupRights(stats.mode & 0o7777));
    }
    const [first] = unlike;
    if (!first) return;
    this.reporter.warn(
      `${printablePath(pathOf(first))}${unlike.length > 1 ? ` and ${unlike.length - 1} more` : ''} could not keep owner or attributes in the new tree of ${printablePath(this.next.path)}. Run as root, or keep what other users own outside it.`,
    );
  }
}
