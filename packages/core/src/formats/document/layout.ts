// Puts items into a collection and takes them out, so that all other lines stay as they are.
import { indentAfter } from './collect';
import type { Collection, Item, Node } from './tree';

const withoutLastLine = (lead: string): string => lead.slice(0, Math.max(lead.lastIndexOf('\n'), 0));

/** The indentation that one level adds. */
export function stepIn(node: Node): string | undefined {
  if (node.kind === 'scalar') return undefined;
  for (const { node: inner } of node.items) {
    const isBlock = inner.kind === 'map' && !inner.opening && node.indent !== undefined;
    const step = (isBlock && inner.indent?.slice(node.indent?.length)) || stepIn(inner);
    if (step) return step;
  }
  return undefined;
}

/** To be called before the first item is made, as its indentation follows from the collection's. */
export function prepareEmpty(parent: Collection, step: string): void {
  const outer = indentAfter(parent.tail);
  if (parent.items.length === 0 && parent.hasCommas && outer !== undefined) parent.indent ??= outer + step;
}

function leadAfter(previous: Item | undefined, parent: Collection): string {
  const indent = (previous && indentAfter(previous.lead)) ?? parent.indent;
  if (indent !== undefined) return `\n${indent}`;
  if (!previous) return '';
  const isTight = parent.items.length > 1 ? previous.lead === '' : previous.head.endsWith('":');
  return isTight ? '' : ' ';
}

/** After `previous`, or else after the last of its kind. */
export function insertItem(parent: Collection, item: Item, previous?: Item): void {
  const { items } = parent;
  const last = previous ?? items.findLast((other) => item.isSection || !other.isSection);
  item.lead = item.isSection && last ? '\n\n' : leadAfter(last, parent);
  const [first] = items;
  if (!last && parent.opening === 'file') {
    // The comments with which a file starts stay at its start.
    const start = first ? first.lead : parent.tail;
    const header = start.slice(0, start.includes('\n\n') && first ? start.lastIndexOf('\n\n') : undefined).trimEnd();
    item.lead = header + item.lead;
    if (first) first.lead = start.slice(header.length).replace(/^\n(?!\n)/, '\n\n');
    else parent.tail = start.slice(header.length);
  }
  items.splice(last ? items.indexOf(last) + 1 : 0, 0, item);
}

/** The item's own lines go. Comments above it stay. */
export function removeItem(parent: Collection, item: Item): void {
  const index = parent.items.indexOf(item);
  if (index < 0) return;
  parent.items.splice(index, 1);
  const [previous, next] = [parent.items[index - 1], parent.items[index]];
  const following = next ? next.lead : parent.tail;
  const startsLine = item.lead.includes('\n');
  let joined = item.lead.trimEnd() + following;
  if (startsLine && (following.startsWith('\n') || !parent.hasCommas)) joined = withoutLastLine(item.lead) + following;
  else if (startsLine || (next && index === 0 && !following.includes('\n'))) joined = item.lead + following.trimStart();
  else if (previous) previous.beside += item.beside;
  if (next) next.lead = joined;
  else parent.tail = joined;
}

/** `item` gets the value of `fresh`, and keeps its place and its comments. */
export function replaceValue(item: Item, fresh: Item): void {
  const { node } = item;
  const comment = node.kind !== 'scalar' && node.close === '' ? node.open : '';
  // An empty document may stand at the end of a comment.
  if (node.kind === 'scalar' && item.head + node.source === '' && /#.*$/.test(item.lead)) item.lead += '\n';
  Object.assign(item, { head: fresh.head, node: fresh.node, beside: fresh.beside + comment + item.beside });
}

/** A copy that defines no anchor again and repeats no comment. */
export function bareCopy(item: Item): Item {
  const { node } = item;
  const tag = node.tag?.replace(/^&\S+ ?/, '') || undefined;
  return {
    ...item,
    lead: item.lead.includes('\n') ? `\n${indentAfter(item.lead)}` : item.lead,
    head: tag === node.tag ? item.head : item.head.replace(/ ?&\S+(?=\s*(?:!\S*\s*)?$)/, ''),
    node: node.kind === 'scalar' ? { ...node, tag } : { ...node, tag, items: node.items.map(bareCopy) },
    beside: '',
  };
}
