import { mapVersions, type Versions } from './versions';

export interface Order {
  /** Without what either side removed. */
  readonly ids: string[];
  /** Both sides moved things, and differently. The operator's order was taken. */
  readonly isGuess: boolean;
}

/** The order of the side that moved things, with the other's additions after what they followed. Ids are distinct. */
export function mergeOrder(ids: Versions<readonly string[]>): Order {
  const has = mapVersions(ids, (list) => new Set(list));
  const common = mapVersions(ids, (list) =>
    list.filter((id) => has.base.has(id) && has.local.has(id) && has.next.has(id)),
  );
  const differ = (a: readonly string[], b: readonly string[]): boolean => a.some((id, index) => id !== b[index]);
  const hasLocalMoved = differ(common.local, common.base);
  const [main, other] = hasLocalMoved ? (['local', 'next'] as const) : (['next', 'local'] as const);
  const successors = new Map(ids.base.map((id, index) => [ids.base[index - 1], id]));
  // What took the place of a removed item belongs where that one is now.
  const anchorAfter = (id: string | undefined): string | undefined => {
    const successor = successors.get(id);
    return successor !== undefined && !has[other].has(successor) && has[main].has(successor) ? successor : id;
  };
  const additions = new Map<string | undefined, string[]>();
  let anchor = anchorAfter(undefined);
  for (const id of ids[other]) {
    if (has[main].has(id)) anchor = anchorAfter(id);
    else if (!has.base.has(id)) additions.get(anchor)?.push(id) ?? additions.set(anchor, [id]);
  }
  const all = [...(additions.get(undefined) ?? []), ...ids[main].flatMap((id) => [id, ...(additions.get(id) ?? [])])];
  return {
    ids: all.filter((id) => !has.base.has(id) || (has.local.has(id) && has.next.has(id))),
    isGuess: hasLocalMoved && differ(common.next, common.base) && differ(common.next, common.local),
  };
}
