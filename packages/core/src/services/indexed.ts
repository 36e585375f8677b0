import type { Resource, ResourceType } from '../api/resource-type';
import type { IndexHeader } from '../state/records';

/** For work outside a planned run, which has `resources` for this. */
export function indexed<Spec>(header: IndexHeader | undefined, type: ResourceType<Spec>): Resource<Spec>[] {
  return (header?.resources ?? []).filter((resource) => resource.type === type.name) as Resource<Spec>[];
}
