import type { Takeover } from '../../api/results';
import type { Plan } from '../../plan/plan';
import type { IndexHeader } from '../../state/records';
import { childrenOf } from '../../support/files';
import { isMountPoint } from '../../support/mounts';
import { areaPrefix, childOf, isWithin } from '../../support/paths';
import type { DesiredTree } from '../../tasks/desired-tree';

/** A target may hold years of uploads, and nobody reads a longer list. */
export const mostUnknown = 100_000;

/** The targets in which the release has something, without one that lies in the other. */
export function usedTargets({ localDirectory, shareDirectory }: IndexHeader, tree: DesiredTree): string[] {
  const used = [...new Set([localDirectory, shareDirectory])].filter((target) => tree.entries.has(target));
  return used.filter((target) => !used.some((other) => other !== target && isWithin(other, target)));
}

/** The files and links in the targets that the release does not ship, on the targets' own file systems. */
export function findUnknownFiles(targets: readonly string[], { entries }: DesiredTree): string[] {
  const unknown: string[] = [];
  const open = [...targets];
  for (let directory = open.pop(); directory && unknown.length < mostUnknown; directory = open.pop()) {
    for (const child of childrenOf(directory)) {
      const path = childOf(directory, child.name);
      const desired = entries.get(path);
      if (desired?.type === 'directory') open.push(path);
      else if (desired || child.name.startsWith(areaPrefix)) continue;
      else if (!child.isDirectory()) unknown.push(path);
      else if (!isMountPoint(path)) open.push(path);
    }
  }
  return unknown.slice(0, mostUnknown).sort();
}

/** What a first deployment does with the files that it finds; nothing, if there are none. */
export function countTakeover(
  plan: Plan,
  adopted: readonly string[],
  unknown: readonly string[],
): Takeover | undefined {
  const found = plan.changes.filter(({ before }) => before && before.type !== 'directory');
  const takeover = {
    adopts: adopted.length,
    replaces: found.length,
    leaves: unknown.length + [...plan.left.keys()].filter((path) => !plan.records.get(path)).length,
  };
  return Object.values(takeover).some(Boolean) ? takeover : undefined;
}
