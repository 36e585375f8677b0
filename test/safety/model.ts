// What Stowline should do, said again in the plainest way and with none of its code. It knows files and links only.
// An entry is { content, mode } or { link }; a record is an entry and the file set that it came from.

const same = (a, b) => a?.content === b?.content && a?.mode === b?.mode && a?.link === b?.link;
const isBeneath = (directory, path) => path.startsWith(`${directory}/`);
export const clash = (a, b) => isBeneath(a, b) || isBeneath(b, a);
/** The config gives these a `keep` handler, and leaves the rest to `overwrite`. */
const isKept = (path) => path.endsWith('keep');

function put(map, path, value) {
  if (value) map.set(path, value);
  else map.delete(path);
}

export class Model {
  disk = new Map();
  index = new Map();
  /** Whole copies of the state around each run that changed something, and the `directories` that it made or removed. */
  runs = [];

  /** `release` maps paths to records. Returns false if the run must be refused. */
  deploy(release, running) {
    const isDesired = (path) => [...release.keys()].some((other) => other === path || isBeneath(path, other));
    const wanted = [...release].filter(([, { set }]) => running.includes(set));
    const obsolete = [...this.index].filter(([path, { set }]) => !isDesired(path) && running.includes(set));
    return this.#run(
      wanted.map(([path, record]) => ({ path, entry: record, record })),
      obsolete.map(([path]) => path),
    );
  }

  /** A repair belongs to the release before it, and is not undone. */
  rollBack(id) {
    while (this.runs[id]?.isRepair) id++;
    const undone = this.runs.slice(id);
    const displaced = this.runs.flatMap(({ before, after }) =>
      [...before.disk].flatMap(([path, { content }]) => (after.disk.get(path)?.content === content ? [] : content)),
    );
    const deployed = [...this.index].flatMap(([path, { content }]) =>
      this.disk.get(path)?.content === content ? content : [],
    );
    const [wanted, obsolete, records] = [[], [], []];
    const paths = undone
      .flatMap(({ before, after }) => [before, after])
      .flatMap(({ index, disk }) => [...index, ...disk]);
    for (const path of new Set(paths.map(([path]) => path))) {
      const wrote = ({ before, after, directories }) =>
        directories.includes(path) || !same(before.disk.get(path), after.disk.get(path));
      const noted = ({ before, after, kept }) => {
        const [a, b] = [before.index.get(path), after.index.get(path)];
        return !same(a, b) || a?.set !== b?.set || kept.includes(path);
      };
      const first = undone.find((run) => wrote(run) || noted(run));
      if (!first) continue;
      const [record, current, live] = [first.before.index.get(path), this.index.get(path), this.disk.get(path)];
      const writer = undone.find(wrote);
      if (!writer && (!record || !current || same(record, current))) {
        records.push([path, record]);
        continue;
      }
      const wasSeen = record && (first === writer || (first.after.index.has(path) && first.before.disk.has(path)));
      const found = (wasSeen ? first : writer)?.before.disk.get(path);
      const isUntouched = !live || (live.content === current?.content && live.link === current?.link);
      const choices = !record
        ? [found]
        : isKept(path) && wasSeen && found && isUntouched
          ? [found, record]
          : [record, found];
      const isAtHand = (entry) =>
        !entry || entry.link || [...displaced, ...deployed, live?.content].includes(entry.content);
      const position = choices.findIndex(isAtHand);
      if (position < 0 || (!writer && !choices[position])) continue;
      if (choices[position]) wanted.push({ path, entry: choices[position], record });
      else {
        if (current) obsolete.push(path);
        records.push([path, record]);
      }
    }
    return this.#run(wanted, obsolete, records);
  }

  #run(wanted, obsolete, records = []) {
    const before = { disk: new Map(this.disk), index: new Map(this.index) };
    const [disk, index] = [new Map(this.disk), new Map(this.index)];
    const isGuarded = (path) => isKept(path) && !same(before.disk.get(path), before.index.get(path));
    const kept = [];
    const inTheWay = [...index.keys()].filter((ours) => wanted.some(({ path }) => isBeneath(ours, path)));
    for (const path of [...obsolete, ...inTheWay]) {
      if (!isGuarded(path)) disk.delete(path);
      index.delete(path);
    }
    for (const { path, entry, record } of wanted) {
      if (isGuarded(path) && !same(disk.get(path), entry)) {
        if (disk.has(path) && !same(index.get(path), record)) kept.push(path);
        if (index.has(path)) index.set(path, { ...index.get(path), set: record?.set ?? index.get(path).set });
        continue;
      }
      disk.set(path, entry);
      put(index, path, record);
    }
    for (const [path, record] of records) put(index, path, record);
    const paths = [...disk.keys()];
    if (paths.some((a) => paths.some((b) => isBeneath(a, b)))) return false;
    const differs = (a, b) => [...a.keys(), ...b.keys()].some((path) => !same(a.get(path), b.get(path)));
    this.hasChanged = differs(before.disk, disk) || differs(before.index, index);
    this.lastRun = { before, kept, after: { disk: new Map(disk), index: new Map(index) } };
    Object.assign(this, { disk, index });
    return true;
  }
}
