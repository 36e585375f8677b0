import type { Resource, ResourceType } from '../api/resource-type';
import { Flag, type Index, type IndexHeader } from '../state/records';

/** For work outside a planned run, which has `resources` for this. */
export function indexed<Spec>(header: IndexHeader | undefined, type: ResourceType<Spec>): Resource<Spec>[] {
  return (header?.resources ?? []).filter((resource) => resource.type === type.name) as Resource<Spec>[];
}

/** Only `deploy` decrypts what goes into files. Other commands could not hide it if a program printed it. */
export function hasSecretFiles({ records }: Index): boolean {
  for (const { flags } of records.values()) if (flags & Flag.secret) return true;
  return false;
}
