// Writes a merged document from the pieces of its three versions. It decides nothing: its text is checked afterwards.
import { isSame, knownData } from '../document/data';
import type { Request, Syntax } from '../document/syntax';
import { type Collection, collection, type Item, type Node, type Scalar, shift, shiftText } from '../document/tree';
import { addedComments, mergeComments, mergeRemarks } from './comments';
import { identify } from './identify';
import { innerIndent, mergeLongValue } from './long-values';
import { mergeOrder } from './order';
import { allOf, changed, clash, mapVersions, type Versions } from './versions';

type Side = keyof Versions<unknown>;
const sides = { base: 'base', local: 'local', next: 'next' } as const;

/** Collections of one style take each other's items, and the same text before them. */
function styleOf(node: Node): string {
  if (node.kind === 'scalar') return node.source === '' ? 'vacant' : 'scalar';
  return `${node.kind} ${node.close} ${node.opening} ${node.items.length === 0}`;
}

/** The side whose brackets and indentation the result gets. A block takes any item; brackets take only some. */
function frameOf(nodes: Versions<Collection>): 'local' | 'next' {
  const rank = (side: Side): number => (nodes[side].items.length > 0 ? 2 : 0) + (nodes[side].close === '' ? 1 : 0);
  if (rank('local') !== rank('next')) return rank('local') > rank('next') ? 'local' : 'next';
  const layout = (side: Side): string => `${styleOf(nodes[side])} ${nodes[side].indent}`;
  return layout('local') === layout('base') ? 'next' : 'local';
}

function idsOf(nodes: Versions<Collection>, role: Collection['role']): Versions<string[]> {
  const groups = new Map<string, Versions<Item[]>>();
  for (const side of allOf(sides)) {
    for (const item of nodes[side].items) {
      const key = JSON.stringify(item.keys);
      if (!groups.has(key)) groups.set(key, { base: [], local: [], next: [] });
      groups.get(key)?.[side].push(item);
    }
  }
  const ids = new Map<Item, string>();
  for (const [key, group] of groups) {
    const isOneKey = key !== '[]' && role !== 'elements' && allOf(group).every((items) => items.length <= 1);
    const data = mapVersions(group, (items) => items.map((item) => knownData(item.node)));
    const own = isOneKey ? undefined : identify(data, role).ids;
    for (const side of allOf(sides)) {
      for (const [index, item] of group[side].entries()) ids.set(item, key + (own?.[side][index] ?? ''));
    }
  }
  return mapVersions(nodes, (node) => node.items.map((item) => ids.get(item) ?? ''));
}

export class TreeMerge {
  /** Both sides moved XML's elements or a list's items, so that one side's order is lost. */
  hasGuessedOrder = false;

  constructor(
    private readonly syntax: Syntax,
    private readonly around: Omit<Request, 'keys' | 'value' | 'parent' | 'old'>,
  ) {}

  collections(nodes: Versions<Collection>): Collection {
    const frame = nodes[frameOf(nodes)];
    const ids = idsOf(nodes, frame.role);
    const items = mapVersions(sides, (side) => {
      return new Map(nodes[side].items.map((item, index) => [ids[side][index], this.fit(item, nodes[side], frame)]));
    });
    const order = mergeOrder(ids);
    this.hasGuessedOrder ||= order.isGuess && frame.role === 'elements';
    const orphans = orphanedComments(items, new Set(order.ids), frame.indent ?? '');
    const merged = order.ids.map((id) => {
      const item = this.item(
        mapVersions(items, (byId) => byId.get(id)),
        frame,
      );
      return { ...item, lead: before(orphans.get(id), item.lead) };
    });
    const sorted = [...merged.filter((item) => !item.isSection), ...merged.filter((item) => item.isSection)];
    if (frame.indent === undefined && frame.hasCommas) evenOut(sorted, frame);
    const isAlike = (node: Collection): boolean => node.close === frame.close;
    const text = (part: 'open' | 'tail'): Versions<string> =>
      mapVersions(nodes, (node) => (isAlike(node) ? node : frame)[part]);
    return {
      ...frame,
      items: sorted,
      open: frame.close === '' ? mergeRemarks(text('open')) : frame.open,
      tail: before(orphans.get(undefined), mergeComments(text('tail'))),
      endsInComma: changed(mapVersions(nodes, (node) => (node.items.length > 0 ? node : frame).endsInComma)),
    };
  }

  /** Brings an item into the indentation and the style of the collection that it is going into. */
  private fit(item: Item, from: Collection, to: Collection): Item {
    if (to.indent === undefined) return item;
    const moved = from.indent === undefined ? item : shift(item, from.indent, to.indent, !!this.syntax.indentsValues);
    const needsDash = to.kind === 'list' && !to.role && from.hasCommas && !to.hasCommas;
    const needsLine =
      (from.indent === undefined || !to.hasCommas) && !moved.lead.includes('\n') && to.role !== 'documents';
    const lead = needsLine && from.indent !== to.indent ? `${moved.lead.trimEnd()}\n${to.indent}` : moved.lead;
    return { ...moved, lead, head: needsDash ? `- ${moved.head}` : moved.head };
  }

  private item({ base, local, next }: Versions<Item | undefined>, parent: Collection): Item {
    if (!local || !next) return (local ?? next) as Item;
    const empty = { ...next, lead: '', beside: '', node: collection('map') };
    const items = { base: base ?? empty, local, next };
    return {
      ...this.value(items, base !== undefined, parent),
      lead: mergeComments(mapVersions(items, (item) => item.lead)),
      beside: mergeRemarks(mapVersions(items, (item) => item.beside)),
    };
  }

  private value(items: Versions<Item>, hasBase: boolean, parent: Collection): Item {
    const nodes = mapVersions(items, (item) => item.node);
    const isKept = (side: Side): boolean => hasBase && isSame(knownData(nodes[side]), knownData(nodes.base));
    const model = [nodes.local, nodes.next].find((node) => node.kind !== 'scalar');
    const heads = mapVersions(items, (item) => item.head);
    const isOneStyle = allOf(nodes).every((node) => styleOf(node) === styleOf(nodes.base));
    // Where both changed the text before a value, one of them has changed an anchor or a tag.
    const head = clash(heads) && nodes.local.tag === nodes.base.tag ? heads.next : changed(heads);
    if (!model) {
      const winner = this.scalars(items, isKept, parent);
      return isOneStyle && hasBase && !clash(mapVersions(nodes, (node) => `${node.tag}`))
        ? { ...winner, head }
        : winner;
    }
    if (nodes.local.kind !== nodes.next.kind && (isKept('local') || isKept('next'))) {
      return isKept('local') ? items.next : items.local;
    }
    const vacant = collection(model.kind as Collection['kind'], { close: 'none' });
    const collections = mapVersions(nodes, (node) => (node.kind === model.kind ? (node as Collection) : vacant));
    const node = this.collections(collections);
    const frame = items[frameOf(collections)];
    return { ...frame, node, head: isOneStyle && hasBase && node.opening !== 'inline' ? head : frame.head };
  }

  private scalars(items: Versions<Item>, isKept: (side: Side) => boolean, parent: Collection): Item {
    const { base, local, next } = items;
    if (base.node.kind !== 'scalar') return local;
    const nodes = mapVersions(items, (item) => item.node as Scalar);
    if (!clash(mapVersions(nodes, (node) => node.meaning))) {
      if (nodes.local.meaning !== nodes.next.meaning) return nodes.local.meaning === nodes.base.meaning ? next : local;
      // The same value, which one side may have spelt in another way.
      return nodes.local.source === nodes.base.source && isKept('local') ? next : local;
    }
    const long = mergeLongValue(nodes, this.syntax);
    if (!long) return local;
    if ('value' in long) {
      return (
        this.syntax.createItem?.({ ...this.around, keys: local.keys, value: long.value, parent, old: local }) ?? local
      );
    }
    const indent = changed(mapVersions(nodes, (node) => innerIndent(node.source, this.syntax)));
    return { ...local, node: { ...nodes.local, source: shiftText(long.source, '', indent, false) } };
  }
}

/** Comments that a side wrote at an item which the other has removed, by the item that they go before now. */
function orphanedComments(
  items: Versions<ReadonlyMap<string | undefined, Item>>,
  kept: ReadonlySet<string | undefined>,
  indent: string,
): Map<string | undefined, string> {
  const orphans = new Map<string | undefined, string>();
  for (const side of [items.local, items.next]) {
    let waiting = '';
    for (const [id, item] of [...side, [undefined, undefined] as const]) {
      const base = items.base.get(id);
      if (item && base && !kept.has(id)) {
        waiting += addedComments(base.lead, item.lead, indent) + addedComments(base.beside, item.beside, indent);
      } else if (waiting !== '') {
        orphans.set(id, (orphans.get(id) ?? '') + waiting);
        waiting = '';
      }
    }
  }
  return orphans;
}

function before(comments: string | undefined, lead: string): string {
  if (!comments) return lead;
  return comments + (lead.startsWith('\n') || lead === '' ? lead : `\n${lead}`);
}

/** On one line, the first item has other space before it than the rest. */
function evenOut(items: Item[], frame: Collection): void {
  const spaceOf = (index: number): string | undefined => /^ *$/.exec(frame.items[index]?.lead ?? '\n')?.[0];
  for (const [index, item] of items.entries()) {
    if (/^ *$/.test(item.lead)) item.lead = index === 0 ? (spaceOf(0) ?? '') : (spaceOf(1) ?? ' ');
  }
}
