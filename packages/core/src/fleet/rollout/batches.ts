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

export interface Batch<Host> {
  readonly hosts: readonly Host[];
  readonly isCanary: boolean;
}

/** `total` is the number of hosts that a share is taken of. It rounds down, so that no more than the share is out. */
export function batchesOf<Host>(
  hosts: readonly Host[],
  total: number,
  { canary = 1, batchSize = '25%' }: RolloutOptions,
): Batch<Host>[] {
  const amount = Number.parseInt(String(batchSize), 10);
  const size = String(batchSize).endsWith('%') ? Math.max(1, Math.floor((total * amount) / 100)) : amount;
  const batches = [{ hosts: hosts.slice(0, canary), isCanary: true }];
  for (let start = canary; start < hosts.length; start += size)
    batches.push({ hosts: hosts.slice(start, start + size), isCanary: false });
  return batches.filter((batch) => batch.hosts.length > 0);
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
