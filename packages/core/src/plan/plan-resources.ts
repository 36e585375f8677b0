import type { ResourceType, Site } from '../api/resource-type';
import type { Change } from '../api/tasks';
import { scriptError } from '../scripts/script-location';
import type { StoredResource } from '../state/records';
import type { DesiredResource } from '../tasks/collect-desired';

export interface ResourceChange extends Change {
  /** The resource to apply or to remove. */
  readonly resource: StoredResource;
  readonly handler: ResourceType<unknown>;
}

export interface ResourcePlan {
  readonly changes: readonly ResourceChange[];
  /** What the index is to hold. */
  readonly resources: readonly StoredResource[];
}

export interface ResourcePlanInput {
  readonly desired: readonly DesiredResource[];
  readonly indexed: readonly StoredResource[];
  /** Those that an interrupted run may have half applied or removed. */
  readonly unsettled: readonly StoredResource[];
  readonly types: ReadonlyMap<string, ResourceType<unknown>>;
  readonly site: Site;
  isObsolete(resource: StoredResource): boolean;
}

export function isSameResource(a: StoredResource, b: StoredResource): boolean {
  return a.type === b.type && a.path === b.path;
}

export async function inspectResource(
  resource: StoredResource,
  type: ResourceType<unknown>,
  site: Site,
): Promise<'ok' | 'modified' | 'missing'> {
  try {
    return (await type.inspect?.(resource, site)) ?? 'ok';
  } catch (error) {
    throw scriptError(error, undefined, `Inspecting the ${type.name} ${resource.path}`);
  }
}

/** Plans plugins' resources by the rules for files, with `overwrite` as their only handler. */
export async function planResources({
  desired,
  indexed,
  unsettled,
  types,
  site,
  isObsolete,
}: ResourcePlanInput): Promise<ResourcePlan> {
  const changes: ResourceChange[] = [];
  const resources: StoredResource[] = [];
  const change = (action: Change['action'], resource: StoredResource): boolean => {
    const { type, path, task } = resource;
    const handler = types.get(type);
    if (handler) changes.push({ action, path, task, type, resource, handler });
    else
      site.reporter.warn(
        `The ${type} ${path} stays as it is: no plugin in the config lists its type under 'resourceTypes'.`,
      );
    return handler !== undefined;
  };

  const known = [
    ...indexed,
    ...unsettled.filter((resource) => !indexed.some((other) => isSameResource(resource, other))),
  ];
  for (const resource of known) {
    if (desired.some((other) => isSameResource(resource, other))) continue;
    if (!(isObsolete(resource) && change('remove', resource)) && indexed.includes(resource)) resources.push(resource);
  }
  for (const { running, ...resource } of desired) {
    const before = indexed.find((other) => isSameResource(resource, other));
    const type = types.get(resource.type);
    const isRight =
      before !== undefined &&
      JSON.stringify(before.spec) === JSON.stringify(resource.spec) &&
      !unsettled.some((other) => isSameResource(resource, other)) &&
      (!running || !type || (await inspectResource(before, type, site)) === 'ok');
    if (running && (isRight || change(before ? 'update' : 'create', resource))) resources.push(resource);
    else if (before) resources.push(before);
  }
  return { changes, resources };
}
