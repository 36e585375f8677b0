// Decides what a merged document must say. Only here do edits by key conflict.
import { type Data, fingerprint, isSame, type ListData, type MapData, type ScalarData } from '../document/data';
import type { Syntax } from '../document/syntax';
import { scalar } from '../document/tree';
import { attributesKey, contentKey } from '../syntaxes/xml-keys';
import { claimOf, identify } from './identify';
import { mergeLongValue, unindented } from './long-values';
import { mergeOrder } from './order';
import { mergeRegions, slice } from './regions';
import { allOf, changed, clash, mapVersions, type Versions } from './versions';

type Sides = Versions<Data | undefined>;

/** The meaning of a value that was merged line by line: its source is all that is known of it. */
export const mergedByLine = '\0by line';

const isImplied = (data: Data | undefined): boolean =>
  data !== undefined && data.kind !== 'scalar' && /implied|elements|tables/.test(data.role ?? '');
const sizeOf = (data: MapData | ListData): number => (data.kind === 'map' ? data.entries.size : data.items.length);

export class DataMerge {
  /** They name keys, and never a value. */
  readonly conflicts: string[] = [];

  constructor(private readonly syntax: Syntax) {}

  merge(sides: Sides, path = ''): Data | undefined {
    const { base, local, next } = sides;
    if (isSame(local, base)) return next;
    if (isSame(next, base) || isSame(local, next)) return local;
    const model = allOf(sides).find((data) => data && data.kind !== 'scalar');
    const tags = mapVersions(sides, (data) => data?.tag);
    if (clash(tags)) return this.conflict(path);
    const merged = model ? this.mergeCollections(sides, model, path) : this.mergeScalars(sides as Versions<ScalarData>);
    if (!merged) return this.conflict(path);
    const vanishes =
      merged.kind !== 'scalar' && sizeOf(merged) === 0 && allOf(sides).every((one) => !one || isImplied(one));
    return vanishes ? undefined : { ...merged, tag: changed(tags) };
  }

  private conflict(path: string): undefined {
    this.conflicts.push(path === '' ? 'the whole document' : `key ${path}`);
    return undefined;
  }

  private mergeScalars(sides: Versions<ScalarData | undefined>): Data | undefined {
    const { base, local, next } = sides;
    if (!base || !local || !next) return undefined;
    if (!clash(mapVersions(sides, (one) => one?.meaning))) return local.meaning === base.meaning ? next : local;
    const long = mergeLongValue({ base, local, next }, this.syntax);
    return long && ('source' in long ? scalar(long.source, null, mergedByLine) : scalar('', long.value));
  }

  private mergeCollections(sides: Sides, model: Data, path: string): Data | undefined {
    const isImpliedEverywhere = allOf(sides).every((one) => !one || isImplied(one));
    if ((!sides.local || !sides.next) && !isImpliedEverywhere) return undefined;
    // In YAML, a key with nothing after it is a map or a list whose last item has gone.
    const isVacant = (one: Data | undefined): boolean =>
      !one || (one.kind === 'scalar' && one.source === '' && one.meaning === 'null');
    if (!allOf(sides).every((one) => isVacant(one) || one?.kind === model.kind)) return undefined;
    if (model.kind === 'map')
      return this.mergeMaps(
        mapVersions(sides, (one) => (one?.kind === 'map' ? one : undefined)),
        path,
      );
    const lists = mapVersions(sides, (one) => (one?.kind === 'list' ? one : undefined));
    const role = allOf(lists).find((one) => one?.role)?.role;
    // Which of a repeated key's values counts is up to the reader. Only INI's repeated sections are plainly a list.
    const isSections = (one: ListData | undefined): boolean =>
      this.syntax.name === 'INI' && one?.items.every((item) => item.kind === 'map') === true;
    if (role === 'repeated' && !allOf(lists).every(isSections)) return undefined;
    const items = this.mergeLists(
      mapVersions(lists, (one) => one?.items ?? []),
      role,
      path,
    );
    return items && { kind: 'list', items, role };
  }

  private mergeMaps(maps: Versions<MapData | undefined>, path: string): MapData {
    const entries = new Map<string, Data>();
    for (const key of new Set([...(maps.local?.entries.keys() ?? []), ...(maps.next?.entries.keys() ?? [])])) {
      const isXml = this.syntax.name === 'XML';
      const step = key === attributesKey || key === contentKey ? '' : `${isXml ? '/' : path && '.'}${key}`;
      const value = this.merge(
        mapVersions(maps, (map) => map?.entries.get(key)),
        path + step,
      );
      if (value) entries.set(key, value);
    }
    return { kind: 'map', entries };
  }

  private mergeLists(lists: Versions<readonly Data[]>, role: ListData['role'], path: string): Data[] | undefined {
    const { ids, isByName } = identify(lists, role);
    const byId = mapVersions({ base: 'base', local: 'local', next: 'next' } as const, (side) => {
      return new Map(ids[side].map((id, index) => [id, lists[side][index] as Data]));
    });
    const adds = (side: 'local' | 'next', other: 'local' | 'next'): boolean =>
      ids[side].some((id) => !byId.base.has(id) && !byId[other].has(id));
    // An item that both sides lost may be one that both changed, each in its own way.
    const mayBeChangedTwice = (id: string): boolean =>
      id.startsWith('=')
        ? adds('local', 'next') && adds('next', 'local')
        : adds('local', 'next') || adds('next', 'local');
    const gone = ids.base.filter((id) => !byId.local.has(id) && !byId.next.has(id));
    if (gone.sort().slice(-1).some(mayBeChangedTwice)) return undefined;
    const claimsOf = (side: 'local' | 'next', other: 'local' | 'next'): string[] =>
      [...byId[side]].flatMap(([id, item]) => (byId.base.has(id) || byId[other].has(id) ? [] : claimOf(item)));
    const claimed = new Set(claimsOf('local', 'next'));
    if (claimsOf('next', 'local').some((claim) => claimed.has(claim))) return undefined;
    if (!isByName) return mergeUnnamed(lists);

    const order = mergeOrder(ids);
    if (order.isGuess) return undefined;
    const merged = new Map<string, Data | undefined>();
    for (const id of new Set([...ids.local, ...ids.next])) {
      const sides = mapVersions(byId, (items) => items.get(id));
      // A name that identifies an item may be a secret, so the item goes by its place in the operator's file.
      const place = (): number => (sides.local ? ids.local : ids.base).indexOf(id) + (role === 'elements' ? 1 : 0);
      const isSettled = !clash(mapVersions(sides, (one) => one && fingerprint(one)));
      const where = isSettled || id === '=' ? path : `${path}[${place()}]`;
      const isAddedTwice = !sides.base && !isSettled;
      merged.set(id, isAddedTwice ? this.conflict(where) : this.merge(sides, where));
    }
    return order.ids.flatMap((id) => merged.get(id) ?? []);
  }
}

/** Items are known by all that they hold, so none may be there twice, and the two sides' changes must lie apart. */
function mergeUnnamed(lists: Versions<readonly Data[]>): Data[] | undefined {
  const prints = mapVersions(lists, (items) => items.map(fingerprint));
  const isDistinct = (values: readonly string[]): boolean => new Set(values).size === values.length;
  if (!allOf(prints).every(isDistinct)) return undefined;
  // Neighbouring words may belong together, as an option and its argument do.
  const mayTouch = allOf(lists).every((items) => items.every((item) => item.kind === 'map'));
  const regions = mergeRegions(prints, mayTouch);
  const items = regions.flatMap((region) =>
    region.take === 'conflict' ? [] : slice(lists[region.take], region[region.take]),
  );
  const wanted = new Set(mergeOrder(prints).ids);
  const isComplete = items.length === wanted.size && items.every((item) => wanted.delete(fingerprint(item)));
  return isComplete && regions.every(({ take }) => take !== 'conflict') ? items : undefined;
}

/** Whether a document says what the merge decided. */
export function fulfils(actual: Data | undefined, wanted: Data | undefined, syntax: Syntax): boolean {
  if (!actual || !wanted || actual.tag !== wanted.tag) return actual === wanted;
  if (wanted.kind === 'scalar') {
    if (wanted.meaning !== mergedByLine) return isSame(actual, wanted);
    return actual.kind === 'scalar' && unindented(actual.source, syntax) === wanted.source;
  }
  if (actual.kind === 'scalar') return sizeOf(wanted) === 0 && actual.source === '' && actual.meaning === 'null';
  if (actual.kind !== wanted.kind || sizeOf(actual) !== sizeOf(wanted)) return false;
  return wanted.kind === 'map'
    ? [...wanted.entries].every(([key, one]) => fulfils((actual as MapData).entries.get(key), one, syntax))
    : wanted.items.every((one, index) => fulfils((actual as ListData).items[index], one, syntax));
}
