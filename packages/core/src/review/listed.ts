import { firstFew } from '../support/first-few';
import { printablePath } from '../support/paths';
import type { Places } from './places';

const mostNamed = 5;

/** The first few of a plan's subjects, for a warning. */
export function listed(subjects: ReadonlySet<string>, places: Places): string {
  return firstFew([...subjects], mostNamed, (name) => printablePath(name.startsWith('<') ? places.pathOf(name) : name));
}
