import { rangeHolds } from '../repository/maven/ranges';
import { formatId, moduleKey } from '../repository/module-id';
import { acceptsRevision, isDynamic } from '../repository/revisions';
import { type Caller, configLabel } from './graph';

/** A warning for each range in a POM, and each selector in an Ivy descriptor, that the winner lies outside of. */
export function brokenRanges(callers: readonly Caller[]): string[] {
  return callers.flatMap(({ label, edges, descriptor }) =>
    [...edges].flatMap(([dependency, { node, reason }]) => {
      const { hardRange } = dependency;
      const { revision } = node.descriptor.id;
      const isSelector = descriptor.format === 'ivy' && label !== configLabel && isDynamic(dependency.revision);
      if (isSelector && reason === 'evicted' && !acceptsRevision(dependency.revision, revision))
        return `${label} asks for ${formatId(dependency)}, but another module needs ${revision}, which wins.`;
      if (!hardRange || reason === 'relocated' || rangeHolds(hardRange, revision)) return [];
      return `${label} requires ${moduleKey(dependency)} in the range ${hardRange}, but ${revision} is deployed. Maven's own rules apply in classpath().`;
    }),
  );
}
