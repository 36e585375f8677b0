// Which item of a list is which, across the three versions. A position never says it: items get inserted and moved.
import { type Data, fingerprint } from '../document/data';
import { attributesKey, contentKey } from '../syntaxes/xml-keys';
import { allOf, mapVersions, numbered, type Versions } from './versions';

export interface Identities {
  readonly ids: Versions<string[]>;
  /** False where items are known only by all that they hold, so that an edited one counts as another. */
  readonly isByName: boolean;
}

type Fields = ReadonlyMap<string, string>;
type Lists = Versions<readonly Fields[]>;

const ownName = /^@?(?:id|name|key|artifactId)$|^metadata\.name$/i;
const qualifiedName = /(?:[-_.:](?:name|id|key)|[a-z](?:Name|Id|Key))$|^@?(?:class|host|path|url|uri|pattern)$/;
const documentName =
  /^(?:kind|metadata\.name(?:space)?|spring\.profiles|spring\.config\.activate\.on-(?:profile|cloud-platform))$/;
/** An only child that differs in one of these is another one, not an edited one. */
const elementName = /^@(?:id|name|key|class|className)$|^artifactId$|-name$/;

const noFields: Fields = new Map();

/** An item's own values by name. Those of an element are its attributes and the texts of its children. */
function fieldsOf(item: Data, prefix = '', fields = new Map<string, string>()): Fields {
  if (item.kind !== 'map') return noFields;
  for (const [key, value] of item.entries) {
    const [only, second] = value.kind === 'list' && value.role === 'elements' ? value.items : [];
    const text = only?.kind === 'map' && !second ? only.entries.get(contentKey) : value;
    if (text?.kind === 'scalar') fields.set(prefix + key, text.meaning);
    else if (key === attributesKey || key === contentKey) fieldsOf(value, prefix, fields);
    else if (/^(?:metadata|spring)\b/.test(prefix + key)) fieldsOf(value, `${prefix}${key}.`, fields);
  }
  return fields;
}

/** What only one item of a list can have, though it is not its name: the `A` of the word `A=1`, or a port. */
export function claimOf(item: Data): string[] {
  if (item.kind === 'scalar') return /^[\w.:-]+=/.exec(String(item.value)) ?? [];
  return [...fieldsOf(item)].flatMap(([name, value]) => (/^@?port$/i.test(name) ? `port ${value}` : []));
}

const isDistinct = (values: readonly unknown[]): boolean => new Set(values).size === values.length;
const valuesOf = (items: readonly Fields[], name: string): string[] =>
  items.flatMap((fields) => fields.get(name) ?? []);

/** Whether another field follows an item to where `name` says that a different one is. */
function isContradicted(lists: Lists, name: string, others: readonly string[]): boolean {
  return others.some((other) => {
    if (other === name || !allOf(lists).every((items) => isDistinct(valuesOf(items, other)))) return false;
    const owners = new Map(lists.base.map((fields) => [fields.get(other), fields.get(name)]));
    return [...lists.local, ...lists.next].some((fields) => {
      const value = fields.get(other);
      return value !== undefined && owners.has(value) && owners.get(value) !== fields.get(name);
    });
  });
}

function namingField(lists: Lists): string | undefined {
  const all = allOf(lists).flat();
  const present = new Set(all.flatMap((fields) => [...fields.keys()]));
  const isUnique = (name: string): boolean => allOf(lists).every((items) => isDistinct(valuesOf(items, name)));
  const own = [...present].filter((name) => ownName.test(name) && isUnique(name));
  const isEverywhere = (name: string): boolean => all.every((fields) => fields.has(name));
  const named = own.find(isEverywhere) ?? own[0];
  if (named !== undefined) return isContradicted(lists, named, own) ? undefined : named;

  const isWord = (name: string): boolean =>
    all.every((fields) => /^"(?!true$|false$).*[a-z]/i.test(fields.get(name) ?? ''));
  const words = [...(all[0]?.keys() ?? [])].filter((name) => isWord(name) && isUnique(name));
  // Any other word will do if it tells several items apart and neither side has changed it, as a protocol may.
  const isStable = (name: string): boolean =>
    lists.base.length > 1 &&
    [lists.local, lists.next].every((items) => {
      const kept = new Set(valuesOf(items, name));
      return valuesOf(lists.base, name).every((value) => kept.has(value));
    });
  const found = words.find(isStable) ?? words.find((name) => qualifiedName.test(name));
  return found === undefined || isContradicted(lists, found, words) ? undefined : found;
}

function isOneElement(items: Versions<readonly Data[]>, lists: Lists): boolean {
  const [base, local, next] = allOf(lists).map(([fields]) => fields);
  const names = [...new Set(allOf(lists).flatMap(([fields]) => [...(fields?.keys() ?? [])]))];
  const differ = (a: Fields | undefined, b: Fields | undefined): boolean =>
    names.some((name) => elementName.test(name) && a?.has(name) && b?.has(name) && a.get(name) !== b.get(name));
  if (!base) return !differ(local, next);
  const [element] = items.base;
  const content = element?.kind === 'map' ? element.entries.get(contentKey) : undefined;
  // Operators rename a host or an engine and keep what is in it. What a leaf holds belongs to its name.
  const isContainer = content?.kind === 'map' && content.entries.size > 0;
  const mayRename = isContainer && names.every((name) => /^@name$/.test(name) || !elementName.test(name));
  return !differ(base, next) && (mayRename || !differ(base, local));
}

function documentNames(items: Versions<readonly Data[]>, lists: Lists): Versions<string[]> | undefined {
  const byFields = mapVersions(lists, (list) =>
    list.map((fields) => JSON.stringify([...fields].filter(([name]) => documentName.test(name)).sort())),
  );
  if (allOf(byFields).every(isDistinct)) return byFields;
  const byKeys = mapVersions(items, (list) =>
    list.map((item) => JSON.stringify(item.kind === 'map' ? [...item.entries.keys()].sort() : [])),
  );
  return allOf(byKeys).every(isDistinct) ? byKeys : undefined;
}

/** An id that starts with `=` is a name. */
export function identify(items: Versions<readonly Data[]>, role: string | undefined): Identities {
  const byName = (names: Versions<readonly string[]>): Identities => ({
    ids: mapVersions(names, (list) => list.map((name) => `=${name}`)),
    isByName: true,
  });
  const lists = mapVersions(items, (list) => list.map((item) => fieldsOf(item)));
  const isSingle = allOf(items).every((list) => list.length <= 1);
  if (isSingle && (role === 'documents' || (role === 'elements' && isOneElement(items, lists)))) {
    return byName(mapVersions(items, (list) => list.map(() => '')));
  }
  const field = namingField(lists);
  const names = role === 'documents' && field === undefined ? documentNames(items, lists) : undefined;
  if (names) return byName(names);
  const idsOf = (side: keyof Versions<unknown>): string[] =>
    items[side].map((item, index) => {
      const name = field === undefined ? undefined : lists[side][index]?.get(field);
      return name === undefined ? `~${fingerprint(item)}` : `=${field}=${name.replace(/^"/, '')}`;
    });
  const ids = mapVersions({ base: 'base', local: 'local', next: 'next' } as const, (side) => numbered(idsOf(side)));
  return { ids, isByName: field !== undefined };
}
