import type { ModuleId } from '../api/modules';

/** A selector is `name`, `org:name` or `org:*`. */
export function selects(selector: string, { org, name }: Pick<ModuleId, 'org' | 'name'>): boolean {
  return selector === name || selector === `${org}:${name}` || selector === `${org}:*`;
}
