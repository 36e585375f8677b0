import { sameContent, sameEntry, sameMode } from '../state/records';
import { throwProblems } from '../support/error';
import { childOf } from '../support/paths';
import type { Desired } from '../tasks/desired-tree';
import { ownersOutOfReach } from './check-owners';
import { Draft } from './draft';
import { findAliases } from './find-aliases';
import type { Plan, PlanInput } from './plan';
import { type DirectoryFate, planDirectory } from './plan-directory';
import { planLeaf } from './plan-leaf';
import { type Adopted, planRemovals } from './plan-removals';
import { planSwitches } from './plan-switches';

/** The directories that do not simply exist. */
type Fates = Map<Desired | undefined, DirectoryFate>;

/** Creates the withheld directories above a change after all, ahead of it in the list. */
function createWithheld(draft: Draft, fates: Fates, directory: Desired | undefined, position: number): void {
  if (!directory || fates.get(directory) !== 'withheld') return;
  const later = draft.changes.splice(position);
  draft.write(directory, undefined);
  draft.changes.push(...later);
  fates.set(directory, 'new');
  createWithheld(draft, fates, directory.parent, position);
}

/**
 * Compares desired, indexed and actual state at every path. It changes nothing, and throws all conflicts together.
 * Undeploy is a plan with nothing desired; rollback is one that desires an earlier state.
 */
export async function makePlan(input: PlanInput): Promise<Plan> {
  const { records, disk } = input;
  const draft = new Draft(input);
  const fates: Fates = new Map();
  const adopted: Adopted = { stamps: new Set(), directories: [] };
  const behindDirectories: Desired[] = [];

  for (const desired of input.desired.values()) {
    if (!desired.claimant.running) continue;
    const { path, parent } = desired;
    const above = fates.get(parent);
    if (above === 'blocked') {
      fates.set(desired, 'blocked');
      continue;
    }
    const actual = above ? undefined : disk.hashed(path);
    const record = records.get(path);
    const position = draft.changes.length;
    if (desired.type === 'directory') {
      const fate = await planDirectory(draft, desired, actual);
      if (fate !== 'exists') fates.set(desired, fate);
      else if (!record || actual?.type === 'link') adopted.directories.push(path);
    } else if (actual?.type === 'directory') {
      behindDirectories.push(desired);
    } else {
      if (actual && !record) adopted.stamps.add(actual.stamp);
      if (actual && sameEntry(actual, desired)) draft.accept(desired, actual, record);
      // Who owns a file is no edit, so no handler is asked.
      else if (actual && desired.owner && sameContent(actual, desired) && sameMode(actual, desired))
        draft.changeMode(desired, actual, 0);
      else if (!actual && !record && (desired.source || desired.type === 'link')) draft.create(desired);
      else await planLeaf(draft, desired, actual);
    }
    if (above === 'withheld' && draft.changes.length > position) createWithheld(draft, fates, parent, position);
  }

  const links = adopted.directories.filter((path) => disk.at(path)?.type === 'link');
  draft.problems.push(...findAliases(links, input));
  await planRemovals(draft, adopted);

  // Only now is it known whether a directory that is in the way will be empty.
  for (const desired of behindDirectories) {
    const { path } = desired;
    const foreign = draft.willBeEmpty(path)
      ? undefined
      : disk.namesIn(path).filter((name) => !draft.gone.has(childOf(path, name)));
    await planLeaf(draft, desired, disk.at(path), foreign);
  }
  return finishPlan(draft);
}

/** Adds what follows from all of a draft's changes together, and throws its problems. */
export function finishPlan(draft: Draft): Plan {
  const { changes, records, notices, left, problems } = draft;
  const switches = planSwitches(draft);
  if (draft.setsOwners) problems.push(...ownersOutOfReach(changes));
  throwProblems(problems);
  return { changes, switches, records, notices, left };
}
