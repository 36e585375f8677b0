import type { Declaration, PermissionSpec } from '../model/declarations';
import { taskPath } from '../model/task-names';
import { Flag, type Index } from '../state/records';
import { enterable } from '../support/modes';
import { parentOf } from '../support/paths';
import type { Collection } from './collect-file-set';
import type { Desired } from './desired-tree';

type Permission = Declaration & PermissionSpec;

/** Finds the permission with the longest path that covers a path and sets `part`. Among equals the last declared wins. */
export function permissionFinder(
  all: readonly Permission[],
  part: 'mode' | 'owner' | 'group' = 'mode',
): (path: string) => Permission | undefined {
  const permissions = all.filter((permission) => permission[part] !== undefined);
  if (permissions.length === 0) return () => undefined;
  const own = new Map(
    permissions.toSorted((a, b) => a.order - b.order).map((permission) => [permission.path, permission]),
  );
  const byDirectory = new Map<string, Permission | undefined>();
  const covering = (directory: string): Permission | undefined => {
    if (!byDirectory.has(directory)) {
      const above = parentOf(directory);
      byDirectory.set(directory, own.get(directory) ?? (above === directory ? undefined : covering(above)));
    }
    return byDirectory.get(directory);
  };
  return (path) => own.get(path) ?? covering(parentOf(path));
}

/** When `deployPermissions` runs without the task that owns a path, the path keeps its content and takes mode and owner. */
export function takeOverMode(desired: Desired, index: Index): void {
  const record = index.records.get(desired.path);
  if (record?.type !== desired.type) return;
  desired.claimant = { task: record.task, running: true };
  desired.content = record.content;
  desired.origin = record.origin;
  desired.flags = record.flags & ~Flag.created;
  if (!desired.isModeImposed) desired.mode = record.mode;
  desired.source = undefined;
}

/** Modes come from a permission, else the file set, else the source, else the defaults. Never from the umask. */
export function applyModes(
  { tree, directoryModes }: Collection,
  permissions: readonly Permission[],
  running: ReadonlySet<string>,
  index: Index,
): void {
  for (const [path, mode] of directoryModes) {
    const directory = tree.entries.get(path);
    if (directory?.type === 'directory' && !directory.hasChosenMode) directory.mode = mode;
  }
  const permissionOf = permissionFinder(permissions);
  for (const desired of tree.entries.values()) {
    if (desired.type === 'link') continue;
    const permission = permissionOf(desired.path);
    if (permission?.mode !== undefined) {
      desired.isModeImposed = true;
      desired.mode = desired.type === 'directory' ? enterable(permission.mode) : permission.mode;
      // A directory that was there before us takes the mode only from a permission that names it.
      desired.hasChosenMode ||= desired.type === 'file' || permission.path === desired.path;
      if (!desired.claimant.running && running.has(taskPath(permission.project, 'deployPermissions')))
        takeOverMode(desired, index);
    } else if (desired.flags & Flag.secret && !desired.hasChosenMode) {
      desired.mode = 0o600 | (desired.mode & 0o100);
    }
  }
}
