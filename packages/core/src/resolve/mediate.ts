import type { Dependency, Descriptor, Rule } from '../repository/descriptor';
import { matchesModule } from '../repository/rules';

/** What the callers on the way to a module impose on it; the outermost comes first. */
export interface Path {
  readonly callers: readonly { readonly descriptor: Descriptor; readonly forced: readonly Dependency[] }[];
  readonly excludes: readonly Rule[];
}

/** An `override` or a forced dependency decides for all that lies beneath its module. The outermost wins. */
export function mediate(
  dependency: Dependency,
  path: Path,
): { dependency: Dependency; reason?: 'forced' | 'overridden' } {
  for (const { descriptor, forced } of path.callers) {
    const override = descriptor.overrides.findLast((rule) => matchesModule(rule, dependency));
    const forcing = forced.find(({ org, name }) => org === dependency.org && name === dependency.name);
    // A POM's managed versions yield to those that it states itself.
    if (forcing && (!override || descriptor.format === 'maven')) {
      return { dependency: { ...dependency, revision: forcing.revision }, reason: 'forced' };
    }
    if (override) return { dependency: { ...dependency, revision: override.revision }, reason: 'overridden' };
  }
  return { dependency };
}
