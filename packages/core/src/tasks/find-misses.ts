import { hasWildcard, patternSegments } from '../formats/ant-pattern';
import { archivesOf } from '../formats/inner-paths';
import { patternList } from '../formats/selection';
import { SelectionIndex } from '../formats/selection-index';
import type { Declaration } from '../model/declarations';
import type { Destination } from '../model/destination';
import type { ProjectGraph, ProjectNode } from '../model/project-node';
import type { Index } from '../state/records';
import { lstatIfPresent } from '../support/files';
import { childOf, isWithin, parentOf, printablePath } from '../support/paths';
import type { DesiredTree } from './desired-tree';
import type { RestingSets } from './resting-sets';
import { startsWithAny } from './starts-with-any';

interface Rule extends Declaration, Destination {
  readonly kind: 'filter' | 'handler';
}

/** For each pattern, the path that it starts with, and whether that is all of it. */
function anchorsOf({ dir, selection }: Pick<Rule, 'dir' | 'selection'>): { path: string; isWhole: boolean }[] {
  const includes = patternList(selection.include);
  return (includes.length > 0 ? includes : ['**']).map((include) => {
    const segments = typeof include === 'string' ? patternSegments(include) : ['**'];
    const wild = segments.findIndex(hasWildcard);
    const literal = wild < 0 ? segments : segments.slice(0, wild);
    return { path: literal.length > 0 ? childOf(dir, literal.join('/')) : dir, isWhole: wild < 0 };
  });
}

/** One config serves many host types, and this host does not get that part. */
function isForOtherHosts({ target }: ProjectNode, path: string): boolean {
  const isShared = isWithin(target.shareDirectory, path);
  const isLocal = isWithin(target.localDirectory, path);
  return (isShared && !target.includeShare) || (isLocal && !isShared && !target.includeLocal);
}

function unmatched(
  rules: readonly Rule[],
  tree: DesiredTree,
  index: Index,
  resting: RestingSets | undefined,
): Set<Rule> {
  const open = new Set(rules);
  const matcher = new SelectionIndex<Rule>();
  for (const rule of rules) {
    // A filter for what is inside an archive matches once the archive does; whoever opens that knows the rest.
    for (const { dir, selection } of [rule, archivesOf(rule) ?? []].flat()) matcher.add(dir, selection, rule);
  }
  const strike = (path: string, isFile: boolean): boolean => {
    for (const rule of matcher.match(path)) if (isFile || rule.kind === 'handler') open.delete(rule);
    return open.size === 0;
  };
  if (open.size === 0) return open;
  // A rule that matches nothing is tried on every path, and most of those lie elsewhere.
  const isNear = startsWithAny(
    rules
      .flatMap((rule) => [rule, archivesOf(rule) ?? []].flat())
      .flatMap(anchorsOf)
      .map(({ path }) => path),
  );
  for (const { path, type } of tree.entries.values()) if (isNear(path) && strike(path, type === 'file')) return open;
  // A handler may be there for a file that this run removes.
  for (const path of index.records.keys()) if (isNear(path) && strike(path, false)) return open;
  const anchors = [...open]
    .flatMap((rule) => anchorsOf(archivesOf(rule) ?? rule))
    .map(({ path, isWhole }) => (isWhole ? parentOf(path) : path));
  for (const path of resting?.pathsBeneath(anchors) ?? []) if (strike(path, true)) break;
  return open;
}

/** Warnings for the filters, handlers and permissions of scripts that match nothing: a typo would do its harm unseen. */
export function findMisses(
  { projects }: ProjectGraph,
  tree: DesiredTree,
  index: Index,
  resting?: RestingSets,
): string[] {
  const typeAt = (path: string): string | undefined =>
    tree.entries.get(path)?.type ??
    (resting?.holdsFilesIn(parentOf(path)) && lstatIfPresent(path) ? 'file' : undefined);
  const causeAt = (path: string): string =>
    `${printablePath(path)} ${typeAt(path) === 'file' ? 'is excluded' : typeAt(path) ? `is a ${typeAt(path)}, not a file` : 'is not deployed'}`;
  const warnings: string[] = [];
  const note = (kind: string, { name, declared }: Declaration, cause: string, way: string): void => {
    const location = declared();
    if (location) warnings.push(`The ${kind} '${name}' (${location}) does nothing: ${cause}. ${way}`);
  };
  const rules = [...projects.values()].flatMap((project) =>
    [
      ...project.declarations.filters.all.map((rule) => ({ ...rule, kind: 'filter' }) as const),
      ...project.declarations.handlers.all.map((rule) => ({ ...rule, kind: 'handler' }) as const),
    ].filter((rule) => !rule.optional && !isForOtherHosts(project, rule.dir)),
  );
  for (const rule of unmatched(rules, tree, index, resting)) {
    const [first, ...others] = anchorsOf(rule);
    const isNamed = first?.isWhole && others.length === 0;
    const cause = isNamed ? causeAt(first.path) : `it matches no file beneath ${printablePath(rule.dir)}`;
    note(rule.kind, rule, cause, "Check the path, or add 'optional: true'.");
  }
  for (const permission of [...projects.values()].flatMap(({ declarations }) => declarations.permissions.all)) {
    if (!typeAt(permission.path) && tree.entries.has(parentOf(permission.path)))
      note('permission', permission, causeAt(permission.path), 'Check the path.');
  }
  return warnings;
}
