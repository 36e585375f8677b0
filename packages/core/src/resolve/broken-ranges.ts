import { rangeHolds } from '../repository/maven/ranges';
import { moduleKey } from '../repository/module-id';
import type { Caller } from './graph';

/** A warning for each range in a POM that the winning version lies outside of. */
export function brokenRanges(callers: readonly Caller[]): string[] {
  return callers.flatMap(({ label, edges }) =>
    [...edges].flatMap(([dependency, { node, reason }]) => {
      const { hardRange } = dependency;
      const { revision } = node.descriptor.id;
      if (!hardRange || reason === 'relocated' || rangeHolds(hardRange, revision)) return [];
      return `${label} requires ${moduleKey(dependency)} in the range ${hardRange}, but ${revision} is deployed. Maven's own rules apply in classpath().`;
    }),
  );
}
