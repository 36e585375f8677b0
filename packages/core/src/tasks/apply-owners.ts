import type { Declaration, FileSetSpec, Ownership, PermissionSpec } from '../model/declarations';
import { fileSetTaskName, taskPath } from '../model/task-names';
import type { Index } from '../state/records';
import { type Problem, throwProblems } from '../support/error';
import { type Accounts, findAccount, joinOwners, type Owner } from '../support/owners';
import { isWindows, isWithin } from '../support/paths';
import { permissionFinder, takeOverMode } from './apply-modes';
import type { Desired, DesiredTree } from './desired-tree';

type Permission = Declaration & PermissionSpec;
type FileSet = Declaration & FileSetSpec;

export interface OwnerRules {
  readonly permissions: readonly Permission[];
  readonly fileSets: readonly FileSet[];
  readonly targets: readonly string[];
  readonly running: ReadonlySet<string>;
}

/** The accounts of this host for each declaration. All that are missing are reported together. */
function resolveAll({ permissions, fileSets }: OwnerRules): Map<Declaration, Owner> {
  const owners = new Map<Declaration, Owner>();
  const problems: Problem[] = [];
  const resolve = (what: string, declaration: Declaration, { owner, group }: Ownership): void => {
    if (owner === undefined && group === undefined) return;
    const refuse = (cause: string, hint: string): undefined => {
      const message = `The ${what} '${declaration.name}' ${cause}.`;
      problems.push({ code: 'OWNER_UNAVAILABLE', message, hint, location: declaration.declared() });
    };
    if (isWindows) refuse('names an owner, which cannot be set on Windows', "Leave out 'owner' and 'group' there.");
    const idOf = (kind: Accounts, name: string | number | undefined): number | undefined =>
      typeof name !== 'string'
        ? name
        : (findAccount(kind, name)?.id ??
          refuse(
            `names the ${kind === 'group' ? 'group' : 'user'} '${name}', which this host does not have`,
            'Create it first, or give its number.',
          ));
    owners.set(declaration, { uid: idOf('passwd', owner), gid: idOf('group', group) });
  };
  for (const permission of permissions) resolve('permission', permission, permission);
  for (const set of fileSets) resolve('file set', set, set.ownership);
  throwProblems(problems);
  return owners;
}

/** A set's files and links, and the directories from `into` down to them. The first set to need a directory decides. */
function applyFileSets(tree: DesiredTree, { fileSets, targets }: OwnerRules, owners: Map<Declaration, Owner>): void {
  const byTask = new Map(
    fileSets.filter((set) => owners.has(set)).map((set) => [taskPath(set.project, fileSetTaskName(set.name)), set]),
  );
  for (const desired of byTask.size > 0 ? tree.entries.values() : []) {
    const set = byTask.get(desired.claimant.task);
    if (!set) continue;
    const isCovered = ({ path, type }: Desired): boolean =>
      isWithin(set.into, path) && (type !== 'directory' || !targets.some((target) => isWithin(path, target)));
    for (let one: Desired | undefined = desired; one && !one.owner && isCovered(one); one = one.parent)
      one.owner = owners.get(set);
  }
}

/** The user and the group each come from the permission with the longest path that names one, else the file set. */
export function applyOwners(tree: DesiredTree, rules: OwnerRules, index: Index): void {
  const owners = resolveAll(rules);
  if (owners.size === 0) return;
  applyFileSets(tree, rules, owners);
  const [userOf, groupOf] = [
    permissionFinder(rules.permissions, 'owner'),
    permissionFinder(rules.permissions, 'group'),
  ];
  for (const desired of tree.entries.values()) {
    const [user, group] = [userOf(desired.path), groupOf(desired.path)];
    if (!user && !group) continue;
    const declared = { uid: user && owners.get(user)?.uid, gid: group && owners.get(group)?.gid };
    desired.owner = joinOwners(declared, desired.owner);
    desired.hasChosenOwner = true;
    const isRunning = (one: Permission | undefined): boolean =>
      one !== undefined && rules.running.has(taskPath(one.project, 'deployPermissions'));
    if (!desired.claimant.running && (isRunning(user) || isRunning(group))) takeOverMode(desired, index);
  }
}
