import { accessSync, constants, lstatSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setGroupId } from '../support/modes';
import { isMountPoint } from '../support/mounts';
import { areaPrefix, isWithin, parentOf } from '../support/paths';

export function isWritable(directory: string): boolean {
  try {
    accessSync(directory, constants.W_OK | constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Whether a file made in the parent can be renamed into `directory`, and has the group that it would get there. */
function canStageInParent(directory: string): boolean {
  const own = lstatSync(directory);
  if (!own.isDirectory() || isMountPoint(directory)) return false;
  const parent = statSync(parentOf(directory));
  const inheritedGroup = ({ mode, gid }: typeof own): number => (mode & setGroupId ? gid : -1);
  return own.dev === parent.dev && inheritedGroup(own) === inheritedGroup(parent) && isWritable(parentOf(directory));
}

/**
 * Chooses where to stage for a directory: as high in its target as a rename can reach, so that there are few areas and
 * none inside a folder that an application watches.
 */
export class StagingAreas {
  readonly all: string[] = [];
  private readonly byDirectory = new Map<string, string>();

  constructor(
    private readonly targets: readonly string[],
    private readonly token: string,
  ) {}

  for(directory: string): string {
    let area = this.byDirectory.get(directory);
    if (area) return area;
    const isBelowTarget = this.targets.some((target) => target !== directory && isWithin(target, directory));
    if (isBelowTarget && canStageInParent(directory)) area = this.for(parentOf(directory));
    else {
      area = join(directory, areaPrefix + this.token);
      this.all.push(area);
    }
    this.byDirectory.set(directory, area);
    return area;
  }
}
