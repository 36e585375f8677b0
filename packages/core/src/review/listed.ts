import { printablePath } from '../support/paths';
import type { Places } from './places';

const mostNamed = 5;

/** The first few of a plan's subjects, for a warning. */
export function listed(subjects: ReadonlySet<string>, places: Places): string {
  const named = [...subjects].slice(0, mostNamed).map((name) => (name.startsWith('<') ? places.pathOf(name) : name));
  const more = subjects.size - named.length;
  return named.map(printablePath).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
