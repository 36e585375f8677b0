// What a document says, without its layout: merges are decided and edits are checked on this.
import { hash } from 'node:crypto';
import type { Collection, Item, Node, Plain } from './tree';

interface Common {
  readonly tag?: string;
  fingerprint?: string;
}

export interface ScalarData extends Common {
  readonly kind: 'scalar';
  readonly value: Plain;
  readonly meaning: string;
  readonly source: string;
  readonly alias?: Item;
}

export interface MapData extends Common {
  readonly kind: 'map';
  readonly entries: Map<string, Data>;
  /** `implied`: it exists only through its members, as `a` does in TOML's `a.b = 1`. */
  readonly role?: 'implied';
}

export interface ListData extends Common {
  readonly kind: 'list';
  readonly items: Data[];
  /** `repeated`: the values of a key that is given several times. `elements`: XML's children of one name. */
  readonly role?: Collection['role'] | 'repeated';
}

export type Data = ScalarData | MapData | ListData;

/** Also notes each node's data in it. */
export function dataOf(node: Node): Data {
  // A scalar is its own data, which spares an object for each value.
  if (node.kind === 'scalar') return node;
  const { kind, items, role, tag } = node;
  if (kind === 'list') node.data = { kind, items: items.map((one) => dataOf(one.node)), role, tag };
  else node.data = mapOf(items, role === 'elements', tag);
  return node.data;
}

/** For a node that `dataOf` has seen. */
export function knownData(node: Node): Data {
  return node.kind === 'scalar' ? node : (node.data ?? dataOf(node));
}

export function mapOf(items: readonly Pick<Item, 'keys' | 'node'>[], areElements = false, tag?: string): MapData {
  const map: MapData = { kind: 'map', entries: new Map(), tag };
  for (const { keys, node } of items) {
    const data = dataOf(node);
    put(map, keys, areElements ? { kind: 'list', items: [data], role: 'elements' } : data);
  }
  return map;
}

function put(map: MapData, [key = '', ...rest]: readonly string[], data: Data): void {
  const known = map.entries.get(key);
  if (rest.length > 0) {
    const holder = known?.kind === 'list' ? known.items.at(-1) : known;
    const inner: MapData = holder?.kind === 'map' ? holder : { kind: 'map', entries: new Map(), role: 'implied' };
    if (inner !== holder) map.entries.set(key, inner);
    put(inner, rest, data);
  } else if (!known) map.entries.set(key, data);
  else if (known.kind === 'map' && known.role === 'implied' && data.kind === 'map') {
    map.entries.set(key, { kind: 'map', entries: new Map([...known.entries, ...data.entries]) });
  } else if (known.kind === 'list' && known.role === 'repeated') known.items.push(data);
  else if (known.kind === 'list' && known.role && data.kind === 'list') {
    for (const one of data.items) known.items.push(one);
  } else map.entries.set(key, { kind: 'list', items: [known, data], role: 'repeated' });
}

/** Equal for data that say the same, whatever the order of their keys. */
export function fingerprint(data: Data): string {
  if (data.kind === 'scalar') return data.tag ? `${data.tag} ${data.meaning}` : data.meaning;
  if (data.fingerprint === undefined) {
    const members =
      data.kind === 'list'
        ? data.items.map(fingerprint)
        : [...data.entries].map(([key, value]) => `${key.length} ${key}${fingerprint(value)}`).sort();
    const text = `${data.kind}${data.tag ?? ''}${JSON.stringify(members)}`;
    // A hash keeps the work linear, however deep the nesting.
    data.fingerprint = `\0${text.length > 40 ? hash('sha256', text, 'base64') : text}`;
  }
  return data.fingerprint;
}

export function isSame(a: Data | undefined, b: Data | undefined): boolean {
  return a === b || (a !== undefined && b !== undefined && fingerprint(a) === fingerprint(b));
}
