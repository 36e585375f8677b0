import type { DestinationSelection, Selection } from '../api/selection';
import { checkPatterns, type PathBases, patternKinds } from './file-sets';

/** The deployed paths that a filter or a handler is for. */
export interface Destination {
  readonly dir: string;
  readonly selection: Selection;
  /** It may match nothing. */
  readonly optional: boolean;
}

export const selectionKinds = { dir: 'string', include: patternKinds, exclude: patternKinds, optional: 'boolean' };

export function destinationOf(options: DestinationSelection, bases: PathBases): Destination {
  checkPatterns(options);
  const { dir = '.', include, exclude, optional = false } = options;
  return { dir: bases.target.local(dir), selection: { include, exclude }, optional };
}
