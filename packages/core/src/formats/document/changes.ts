import type { DocumentValue } from '../../api/filter-options';
import { bareCopy, insertItem, prepareEmpty, removeItem, replaceValue } from './layout';
import { type Found, isWhole, itemsAt, keyOf, membersAt, type Place, placeOfKey, type Slot } from './locate';
import { joinableKeys, type Step } from './path';
import { isList, membersOf, type Request, type Syntax } from './syntax';
import { type Collection, type Item, shift } from './tree';

export type Surroundings = Omit<Request, 'keys' | 'value' | 'parent' | 'old'>;

const isObject = (value: DocumentValue): boolean => typeof value === 'object' && value !== null && !isList(value);

/** Matches a key in any letter case, with or without dashes and underscores. */
function spellingsOf(key: string): RegExp {
  const letters = [...key.replace(/[-_]/g, '')].map((letter) => letter.replace(/[$()*+./?[\\\]^{|}]/, '\\$&'));
  return new RegExp(`^[-_]*${letters.map((letter) => `${letter}[-_]*`).join('')}$`, 'i');
}

/** Changes the tree for one path. */
export class Changes {
  constructor(
    private readonly syntax: Syntax,
    private readonly around: Surroundings,
  ) {}

  /** A map or a list is changed member by member, so that the comments in it stay. */
  assign(place: Place, value: DocumentValue): void {
    const items = isList(value) ? itemsAt(place, this.syntax) : undefined;
    const hasTables = place.some(({ item }) => item.node.kind === 'list' && item.node.role === 'tables');
    if (items && isList(value) && (!hasTables || (value.length > 0 && value.every(isObject)))) {
      for (const [index, member] of value.entries()) {
        const item = items[index];
        if (item) this.assign(item, member);
        else this.append(place, member);
      }
      for (const surplus of items.slice(value.length)) this.remove(surplus);
    } else if (isObject(value) && place.every((slot) => !isWhole(slot) || slot.item.node.kind === 'map')) {
      const before = membersAt(place);
      const kept = new Set<Item>();
      for (const [[key = ''], member] of membersOf(value)) {
        const own = placeOfKey(before, key, this.syntax.name === 'INI');
        for (const slot of own) kept.add(slot.item);
        if (own.length > 0) this.assign(own, member);
        else this.add(place, [{ key, isQuoted: true }], member);
      }
      this.remove(before.filter((slot) => !kept.has(slot.item)));
    } else if (place.every((slot) => isWhole(slot) && !slot.item.isSection)) {
      for (const slot of place) this.replace(slot, value);
    } else if (this.syntax.name === 'TOML' && place[0] && place[0].used > 0) {
      const [{ parent, item, used }] = place as [Slot];
      for (const slot of place) removeItem(slot.parent, slot.item);
      this.insertUnderHeader(parent, item.keys.slice(0, used), value);
    } else this.around.refuse('it is a section', 'Name a key within it, or give an object.');
  }

  remove(place: Place): void {
    for (const { parent, item, above } of place) {
      removeItem(parent, item);
      if (parent.role === 'tables' && parent.items.length === 0 && above) this.remove([above]);
    }
  }

  append(place: Place, value: DocumentValue): void {
    const last = place.findLast(isWhole);
    const node = last?.item.node;
    if (node?.kind === 'list') this.insert(node, [], value);
    else if (last && this.syntax.name === 'INI') {
      const previous = last.parent.items.findLast((other) => other.keys[0] === last.item.keys[0]);
      this.insert(last.parent, last.item.keys, value, previous);
    } else if (last && node?.kind === 'scalar' && node.meaning === 'null') this.replace(last, [value]);
    else this.around.refuse('it is no list', 'Check the path, or set the whole list.');
  }

  /** `rest` leads from `place` to what is not there yet. */
  add(place: Place, rest: readonly Step[], value: DocumentValue): void {
    const [step] = rest;
    const items = itemsAt(place, this.syntax);
    if (step && 'index' in step && rest.length === 1 && step.index === (items?.length ?? 0)) {
      this.append(place, value);
      return;
    }
    if (step && !('key' in step)) {
      const missing =
        'index' in step ? `the list has ${items?.length} items, counted from 0` : 'no item has this value';
      this.around.refuse(items ? missing : 'there is no list at this place', 'Compare the path with the file.');
    }
    const whole = place.findLast(isWhole);
    const node = whole?.item.node;
    if (whole && node?.kind === 'scalar' && node.meaning === 'null') this.replace(whole, this.nest(rest, value));
    else if (node && node.kind !== 'map') {
      const hint = 'Name a list item as [0] or [name=x], and put a new key that holds dots in quotes: a["b.c"].';
      this.around.refuse(`the path leads into a ${node.kind === 'list' ? 'list' : 'value'}`, hint);
    } else this.addKey(place, rest, value);
  }

  /** Gives a branch its own copy of what it shares through an alias, so that an edit changes no other. */
  unshare({ slot, heir }: NonNullable<Found['borrowed']>): void {
    const { item, parent } = slot;
    const alias = item.node;
    if (heir) insertItem(heir, shift(bareCopy(item), parent.indent ?? '', heir.indent ?? '', true));
    else if (alias.kind === 'scalar' && alias.alias?.node.kind === 'map') {
      replaceValue(item, this.create(parent, item.keys, { key: null }, item));
      const { items } = item.node as Collection;
      items[0] = { ...(items[0] as Item), keys: ['<<'], head: '<<: ', node: alias };
    } else this.around.refuse('the path leads into an alias', 'Set the whole value here, or edit it at its anchor.');
  }

  private addKey(place: Place, rest: readonly Step[], value: DocumentValue): void {
    const { name, isFlat } = this.syntax;
    const keys = joinableKeys(rest);
    const [first = ''] = keys;
    const siblings = membersAt(place).map(keyOf);
    const spellings = spellingsOf(first);
    const similar = siblings.find((other) => other !== first && spellings.test(other));
    if (similar) this.around.warn(`the key '${first}' is added beside '${similar}': check its spelling`);
    const pending = place.findLast((slot) => !slot.item.isSection) ?? (place[0] as Slot);
    const own = place.findLast(isWhole)?.item.node as Collection | undefined;
    const parent = own ?? pending.parent;
    const prefix = own ? [] : pending.item.keys.slice(0, pending.used);
    const put = (used: number, names: readonly string[], previous?: Item): void =>
      this.insert(parent, [...prefix, ...names], this.nest(rest.slice(used), value), previous);

    const hasSections = parent.header && (parent.items.length === 0 || parent.items.some((one) => one.isSection));
    const dotted = siblings.filter((other) => other.includes('.'));
    const joinsKeys = isFlat
      ? !hasSections || parent.items.some((one) => !one.isSection && one.keys[0]?.startsWith(`${first}.`))
      : dotted.some((other) => other.startsWith(`${first}.`)) || dotted.length * 2 > siblings.length;
    if (joinsKeys) put(keys.length, [keys.join('.')]);
    else if (name === 'INI' && keys.length > 2) this.insert(parent, [first], { [keys.slice(1).join('.')]: value });
    else if (name !== 'TOML') put(1, [first]);
    else if (!own && !pending.item.isSection) put(keys.length, keys, pending.item);
    else if (parent.header && prefix.length + keys.length > 1) put(keys.length - 1, keys.slice(0, -1));
    else put(keys.length, keys);
  }

  /** TOML lets no dotted key reach into a table that has a header. */
  private insertUnderHeader(parent: Collection, keys: readonly string[], value: DocumentValue): void {
    const [nearest] = parent.items
      .filter((one) => one.isSection && one.node.kind === 'map' && one.keys.every((key, at) => key === keys[at]))
      .sort((a, b) => b.keys.length - a.keys.length);
    if (nearest) this.insert(nearest.node as Collection, keys.slice(nearest.keys.length), value);
    else this.insert(parent, keys, value);
  }

  private nest(steps: readonly Step[], value: DocumentValue): DocumentValue {
    return steps.reduceRight((inner: DocumentValue, step, position) => {
      if ('key' in step) return { [step.key]: inner };
      if ('index' in step && step.index === 0 && position === steps.length - 1) return [inner];
      return this.around.refuse('the file has no such list', 'Check the path, or set the whole list.');
    }, value);
  }

  private replace({ parent, item }: Slot, value: DocumentValue): void {
    const { node } = item;
    if (node.kind === 'scalar' && !node.alias && !/^(?!&\S+$)./.test(node.tag ?? '')) {
      const isClear = typeof value !== 'string' || node.meaning === `"${value}`;
      if (this.syntax.isFlat ? node.value === `${value}` && !isList(value) : node.value === value && isClear) return;
    }
    replaceValue(item, this.create(parent, item.keys, value, item));
  }

  private insert(parent: Collection, keys: readonly string[], value: DocumentValue, previous?: Item): void {
    prepareEmpty(parent, this.around.step);
    const values = this.syntax.name === 'INI' && isList(value) ? value : [value];
    for (const one of values) insertItem(parent, this.create(parent, keys, one), previous);
  }

  private create(parent: Collection, keys: readonly string[], value: DocumentValue, old?: Item): Item {
    const item = this.syntax.createItem?.({ ...this.around, keys, value, parent, old }) as Item;
    const { node } = item;
    if (node.kind !== 'scalar') for (const [inner, member] of membersOf(value)) this.insert(node, inner, member);
    return item;
  }
}
