import * as fs from 'node:fs';
import { attempt } from '../support/attempt';
import { errorMessage } from '../support/error';
import { copyTree, type RawPath, rawChildOf, rawNamesIn, removeTree } from '../support/files';
import { unescaped } from '../support/mounts';
import { areaPrefix, isWindows } from '../support/paths';
import { linkInProc, namesInProc, processIds, readProc } from '../support/proc';
import { isInUse, rename } from '../support/rename';
import type { Reporter } from '../support/reporter';
import { copyLikeness, pairsIn } from './copy-likeness';
import { flushTrees } from './flush';

/** What Linux calls a file that a commit has replaced or moved away. */
function isDisplaced(name: string | undefined): boolean {
  return name !== undefined && (name.includes(areaPrefix) || /( \(deleted\)|\/\/deleted)$/.test(name));
}

/** The ways by which a process can still write to what was displaced: descriptors, its directory, and mounts. */
function* handlesOf(pid: string, namespaces: Set<string>): Generator<string> {
  for (const name of namesInProc(`${pid}/fd`)) {
    const link = `/proc/${pid}/fd/${name}`;
    if (isDisplaced(linkInProc(`${pid}/fd/${name}`)) && (attempt(() => fs.lstatSync(link).mode) ?? 0) & 0o200)
      yield link;
  }
  if (isDisplaced(linkInProc(`${pid}/cwd`))) yield `/proc/${pid}/cwd`;
  const namespace = linkInProc(`${pid}/ns/mnt`);
  if (namespace === '' || namespaces.has(namespace)) return;
  namespaces.add(namespace);
  for (const line of readProc(`${pid}/mountinfo`, 'utf8').split('\n')) {
    const [root, mountPoint = ''] = line.split(' ').slice(3);
    if (isDisplaced(root)) yield `/proc/${pid}/root${unescaped(mountPoint)}`;
  }
}

/** Whether something outside the history can still change a displaced file or directory. */
type IsReached = (stats: fs.Stats, path: RawPath) => boolean;

function reachability(): IsReached {
  if (process.platform !== 'linux')
    return (stats, path) => stats.isFile() && (stats.nlink > 1 || (isWindows && isInUse(path)));
  const held = new Set<string>();
  const namespaces = new Set<string>();
  for (const pid of processIds()) {
    for (const handle of handlesOf(pid, namespaces)) {
      const stats = attempt(() => fs.statSync(handle));
      if (stats) held.add(`${stats.dev} ${stats.ino}`);
    }
  }
  const user = process.getuid?.();
  // Only root sees the descriptors of other users, so for anyone else a file that others may write counts as open.
  const isOpenToOthers = ({ uid, mode }: fs.Stats): boolean => user !== 0 && (uid !== user || (mode & 0o022) !== 0);
  return (stats) =>
    (stats.isFile() && (stats.nlink > 1 || isOpenToOthers(stats))) ||
    (held.size > 0 && held.has(`${stats.dev} ${stats.ino}`));
}

function holdsAny(path: RawPath, isReached: IsReached): boolean {
  const stats = fs.lstatSync(path);
  if (isReached(stats, path)) return true;
  return stats.isDirectory() && rawNamesIn(path).some((name) => holdsAny(rawChildOf(path, name), isReached));
}

function rebuild(from: RawPath, to: RawPath, isReached: IsReached): void {
  const stats = fs.lstatSync(from);
  if (stats.isDirectory()) {
    fs.mkdirSync(to, (stats.mode & 0o7777) | 0o700);
    for (const name of rawNamesIn(from)) rebuild(rawChildOf(from, name), rawChildOf(to, name), isReached);
  } else if (isReached(stats, from) || !stats.isFile() || !attempt(() => fs.linkSync(from, to) ?? true))
    copyTree(from, to);
}

/**
 * A displaced file that a process, a hard link or a mount still reaches would go on changing in the history. Where there
 * is one, the history gets a tree of its own with a copy of it, and this returns true.
 */
export async function keepDetached(
  displaced: string,
  kept: string,
  flush: boolean,
  reporter: Reporter,
): Promise<boolean> {
  const draft = `${kept}.part`;
  try {
    removeTree(draft);
    const isReached = reachability();
    if (!holdsAny(displaced, isReached)) return false;
    rebuild(displaced, draft, isReached);
    await copyLikeness([...pairsIn(displaced, draft)]);
    if (flush) await flushTrees([draft]);
    rename(draft, kept);
    return true;
  } catch (error) {
    // On a full disk the file itself is better than none, and a rollback checks it by its hash.
    reporter.debug(`What is still in use could not be copied to the history: ${errorMessage(error)}`);
    removeTree(draft);
    return false;
  }
}
