import type { DocumentValue } from '../../api/filter-options';
import { type Data, dataOf, mapOf } from './data';
import { joinableKeys, type Step } from './path';
import type { Syntax } from './syntax';
import type { Collection, Item } from './tree';

/** An item, of whose keys a path has passed `used`. */
export interface Slot {
  readonly parent: Collection;
  readonly item: Item;
  readonly used: number;
  readonly above?: Slot;
}

/** All that defines one value: a key may be repeated, and a table of TOML may be spread over the file. */
export type Place = readonly Slot[];

export interface Found {
  readonly place: Place;
  /** The steps that lead on from there to nothing. */
  readonly rest: readonly Step[];
  /** Where the path first left its own branch of a YAML document: by an alias, or by a key that `heir` inherits. */
  readonly borrowed?: { readonly slot: Slot; readonly heir?: Collection };
  /** The path also fits another key, which holds dots. */
  readonly hasTwin?: boolean;
}

export const isWhole = ({ item, used }: Slot): boolean => used === item.keys.length;
export const keyOf = ({ item, used }: Slot): string => item.keys[used] ?? '';

export function slotsIn(parent: Collection, above?: Slot): Slot[] {
  return parent.items.map((item) => ({ parent, item, used: 0, above }));
}

export function membersAt(place: Place): Slot[] {
  return place.flatMap((slot) => {
    if (!isWhole(slot)) return [slot];
    return slot.item.node.kind === 'map' ? slotsIn(slot.item.node, slot) : [];
  });
}

/** As `placeOfKey` of its members, without making a slot for each: a script may set thousands of keys in one map. */
function placeWithin(place: Place, key: string, ignoresCase = false): Place {
  const lower = key.toLowerCase();
  const isWanted = ({ keys }: Item): boolean => keys[0] === key || (ignoresCase && keys[0]?.toLowerCase() === lower);
  const members = place.flatMap((slot) => {
    const { node } = slot.item;
    if (!isWhole(slot)) return [slot];
    if (node.kind !== 'map') return [];
    return node.items.filter(isWanted).map((item) => ({ parent: node, item, used: 0, above: slot }));
  });
  return placeOfKey(members, key, ignoresCase);
}

export function placeOfKey(members: readonly Slot[], key: string, ignoresCase = false): Place {
  let matching = members.filter((slot) => keyOf(slot) === key);
  if (matching.length === 0 && ignoresCase) {
    matching = members.filter((slot) => keyOf(slot).toLowerCase() === key.toLowerCase());
  }
  return matching.map((slot) => ({ ...slot, used: slot.used + 1 }));
}

/** The items of a list; `undefined` if it is none. In INI, a repeated key is a list. */
export function itemsAt(place: Place, syntax: Syntax): Place[] | undefined {
  if (!place.some((slot) => isWhole(slot) && slot.item.node.kind === 'list')) {
    return syntax.name === 'INI' ? place.map((slot) => [slot]) : undefined;
  }
  const items: Slot[][] = [];
  for (const slot of place) {
    const { node } = slot.item;
    if (!isWhole(slot)) items.at(-1)?.push(slot);
    else if (node.kind === 'list') for (const inner of slotsIn(node, slot)) items.push([inner]);
  }
  return items;
}

function aliased({ item, parent }: Slot): Slot | undefined {
  const target = item.node.kind === 'scalar' ? item.node.alias : undefined;
  return target && { parent, item: target, used: target.keys.length };
}

/** What YAML's `<<` brings into a map, the strongest first. */
function inheritedAt(place: Place, syntax: Syntax): Slot[] {
  const merged = syntax.name === 'YAML' ? placeWithin(place, '<<') : [];
  return (itemsAt(merged, syntax)?.flat() ?? merged).flatMap((slot) => {
    const source = [aliased(slot) ?? slot];
    return [...membersAt(source), ...inheritedAt(source, syntax)];
  });
}

export function locate(place: Place, steps: readonly Step[], syntax: Syntax): Found[] {
  const [step, ...rest] = steps;
  const [first] = place;
  const here = [{ place, rest: steps }];
  if (!step || !first) return here;
  const target = aliased(first);
  if (target) return locate([target], steps, syntax).map((found) => ({ ...found, borrowed: { slot: first } }));
  if ('key' in step) return locateKey(place, steps, syntax) ?? here;
  const items = itemsAt(place, syntax) ?? [];
  const meets = (item: Place, field: readonly Step[], wanted: string): boolean =>
    locate(item, field, syntax).some(
      (found) => found.rest.length === 0 && `${valueAt(found.place, syntax)}` === wanted,
    );
  const chosen =
    'index' in step
      ? items.slice(step.index, step.index + 1)
      : items.filter((item) => meets(item, step.field, step.equals));
  return chosen.length > 0 ? chosen.flatMap((item) => locate(item, rest, syntax)) : here;
}

/** Tries each way to join the first steps into one key, and takes the one that gets furthest. */
function locateKey(place: Place, steps: readonly Step[], syntax: Syntax): Found[] | undefined {
  const inherited = inheritedAt(place, syntax);
  const allowsDots = (): boolean => syntax.isFlat || membersAt(place).some((slot) => keyOf(slot).includes('.'));
  const keys = joinableKeys(steps);
  const ways = keys.flatMap((_, last): Found[][] => {
    const key = keys.slice(0, last + 1).join('.');
    const own = placeWithin(place, key, syntax.name === 'INI');
    const [slot] = own.length > 0 ? own : placeOfKey(inherited, key);
    if (!slot) return [];
    const { node } = slot.item;
    const isDeadEnd = isWhole(slot) && node.kind === 'scalar' && node.value !== null && last < keys.length - 1;
    if (isDeadEnd && allowsDots()) return [];
    if (own.length > 0) return [locate(own, steps.slice(last + 1), syntax)];
    const borrowed = { slot, heir: membersAt(place)[0]?.parent };
    return [locate([slot], steps.slice(last + 1), syntax).map((found) => ({ ...found, borrowed }))];
  });
  const left = (way: Found[] | undefined): number | undefined => way?.[0]?.rest.length;
  const [best, second] = ways.sort((a, b) => (left(a) ?? 0) - (left(b) ?? 0));
  return left(second) === 0 ? best?.map((found) => ({ ...found, hasTwin: true })) : best;
}

export function valueAt(place: Place, syntax: Syntax): DocumentValue | undefined {
  const parts = place.map(({ item, used }) => ({ keys: ['', ...item.keys.slice(used)], node: item.node }));
  const data = mapOf(parts).entries.get('');
  return data && plainValue(data, syntax, new Map());
}

/** Aliases of one anchor share its value, so that a few lines cannot grow into billions. */
export function plainValue(data: Data, syntax: Syntax, shared: Map<Item, DocumentValue>): DocumentValue {
  const convert = (inner: Data): DocumentValue => plainValue(inner, syntax, shared);
  if (data.kind === 'scalar') {
    if (!data.alias) return data.value;
    if (!shared.has(data.alias)) shared.set(data.alias, convert(dataOf(data.alias.node)));
    return shared.get(data.alias) ?? null;
  }
  if (data.kind === 'list') {
    const values = data.items.map(convert);
    return data.role === 'repeated' && syntax.name !== 'INI' ? (values.at(-1) ?? null) : values;
  }
  const entries = [...data.entries].map(([key, value]) => [key, convert(value)] as const);
  const isMerge = ([key]: readonly [string, unknown]): boolean => key === '<<' && syntax.name === 'YAML';
  const sources = entries.filter(isMerge).flatMap(([, value]) => value);
  const inherited = sources.reverse().flatMap((source) => Object.entries(source ?? {}));
  return Object.fromEntries([...inherited, ...entries.filter((entry) => !isMerge(entry))]);
}
