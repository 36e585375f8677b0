import { hasWildcard, patternSegments } from '../formats/ant-pattern';
import { patternList } from '../formats/selection';
import type { Declaration } from '../model/declarations';
import type { ProjectGraph } from '../model/project-node';
import { lstatIfPresent } from '../support/files';
import { childOf, parentOf, printablePath } from '../support/paths';
import type { Filter } from './apply-filters';
import type { DesiredTree } from './desired-tree';
import type { RestingSets } from './resting-sets';

/** The paths that a filter names outright; none if it has a wildcard or a function. */
function namedPaths({ dir, selection }: Filter): string[] {
  const includes = patternList(selection.include);
  const names = includes.flatMap((include) => (typeof include === 'string' ? patternSegments(include).join('/') : []));
  return names.length < includes.length || names.some(hasWildcard) ? [] : names.map((name) => childOf(dir, name));
}

/**
 * Warnings for filters and permissions that name a path which is not deployed, as a typo would ship a file with its
 * defaults. One config serves many host types, so only a directory that is deployed here counts, and no plugin's guess.
 */
export function findMisses({ projects }: ProjectGraph, { entries }: DesiredTree, resting?: RestingSets): string[] {
  const typeAt = (path: string): string | undefined =>
    entries.get(path)?.type ?? (resting?.holdsFilesIn(parentOf(path)) && lstatIfPresent(path) ? 'file' : undefined);
  const warnings: string[] = [];
  const note = (kind: string, { name, declared }: Declaration, paths: readonly string[]): void => {
    const path = paths.find((named) => entries.has(parentOf(named)));
    const location = path && declared();
    if (!path || !location) return;
    const cause = typeAt(path) ? `is a ${typeAt(path)}, not a file` : 'is not deployed';
    warnings.push(`The ${kind} '${name}' (${location}) does nothing: ${printablePath(path)} ${cause}. Check the path.`);
  };
  for (const { declarations } of projects.values()) {
    for (const filter of declarations.filters.all) {
      const paths = namedPaths(filter);
      if (!paths.some((path) => typeAt(path) === 'file')) note('filter', filter, paths);
    }
    for (const permission of declarations.permissions.all) {
      if (!typeAt(permission.path)) note('permission', permission, [permission.path]);
    }
  }
  return warnings;
}
