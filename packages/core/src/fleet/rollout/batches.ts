import type { RolloutOptions } from '../../api/fleet';

const defaultOrder = ['share', 'appserver', 'webserver'];

/** A list for each host type: the declared ones in their order, then the others as they come. */
export function byHostType<Host extends { readonly hostType?: string }>(
  hosts: readonly Host[],
  order: readonly string[] = defaultOrder,
): Host[][] {
  return [...new Set([...order, ...hosts.map(({ hostType }) => hostType)])]
    .map((type) => hosts.filter(({ hostType }) => hostType === type))
    .filter((group) => group.length > 0);
}

/** A share of `total` rounds down, so that no more than the share is out. */
export function batchSizeOf(total: number, { batchSize = '25%' }: RolloutOptions): number {
  const amount = Number.parseInt(String(batchSize), 10);
  return String(batchSize).endsWith('%') ? Math.max(1, Math.floor((total * amount) / 100)) : amount;
}

/**
 * The first of `waiting`, at most `size`. Each that is in service uses up `room`, and one that is out already does not.
 * It is never empty: failures that the operator has chosen to bear must not halt the rollout.
 */
export function nextBatch<Host extends { readonly isOut: boolean }>(
  waiting: readonly Host[],
  size: number,
  room: number,
): Host[] {
  let left = room;
  const full = waiting.findIndex((host, position) => position >= size || (!host.isOut && --left < 0));
  return waiting.slice(0, full < 0 ? undefined : Math.max(1, full));
}

/** Works through `items`, at most `limit` at a time. */
export async function inParallel<Item>(
  items: readonly Item[],
  limit: number,
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  const queue = items.values();
  const worker = async (): Promise<void> => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, worker));
}
