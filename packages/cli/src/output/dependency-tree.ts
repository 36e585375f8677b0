import {
  type DependencyEdge,
  formatId,
  modulesOf,
  type Resolution,
  type ResolvedModule,
} from '@stowline/core/resolve/entry';
import type { Colors } from './colors';

/** What was asked for, and what became of it where that differs. */
function describeEdge({ asked, selected, reason }: DependencyEdge): string {
  if (!reason) return formatId(asked);
  const isSameModule = asked.org === selected.org && asked.name === selected.name;
  const outcome = isSameModule ? selected.revision : formatId(selected);
  return `${formatId(asked)} -> ${outcome}${reason === 'dynamic' ? '' : ` (${reason})`}`;
}

/** A module's dependencies are shown once, at its first line. */
export function dependencyTree(resolution: Resolution, { dim }: Colors): string {
  const unshown = new Map<string, ResolvedModule>(
    modulesOf(resolution).map((resolved) => [formatId(resolved.module), resolved]),
  );
  const lines: string[] = [];
  const show = (edge: DependencyEdge, branch: string, indent: string): void => {
    const key = formatId(edge.selected);
    const resolved = unshown.get(key);
    unshown.delete(key);
    lines.push(`${branch}${describeEdge(edge)}  ${dim(resolved ? `from ${resolved.repository}` : 'see above')}`);
    const children = resolved?.edges ?? [];
    for (const child of children) {
      const isLast = child === children.at(-1);
      show(child, `${indent}${isLast ? '└─ ' : '├─ '}`, `${indent}${isLast ? '   ' : '│  '}`);
    }
  };
  for (const edge of resolution.edges) show(edge, '', '');
  return lines.join('\n');
}
