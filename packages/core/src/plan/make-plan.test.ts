import { basename, dirname } from 'node:path';
import fc from 'fast-check';
import { Flag } from '../state/records';
import { DesiredTree } from '../tasks/desired-tree';
import { makePlan } from './make-plan';

/** `dir`, `-> target`, or a file's content with an optional mode: `v1 600`. */
function entryOf(text) {
  if (text === 'dir') return { type: 'directory', content: '', mode: 0o755 };
  if (text.startsWith('-> ')) return { type: 'link', content: text.slice(3), mode: 0 };
  const [content, mode = '644'] = text.split(' ');
  return { type: 'file', content, mode: Number.parseInt(mode, 8) };
}

/** A disk and an index in memory. Applying a plan checks that a real file system would allow each change. */
class World {
  paths = new Map([['/', { ...entryOf('dir'), stamp: 0 }]]);
  records = new Map();
  stamps = 0;

  put(path, { type, content, mode }) {
    this.paths.set(path, { type, content, mode, stamp: ++this.stamps });
  }

  childrenOf(directory) {
    return [...this.paths.keys()].filter((path) => path !== '/' && dirname(path) === directory);
  }

  /** As an operator would: whatever is in the way goes. `undefined` deletes. */
  edit(path, text) {
    if (this.paths.get(dirname(path))?.type !== 'directory') this.edit(dirname(path), 'dir');
    for (const other of [...this.paths.keys()]) if (`${other}/`.startsWith(`${path}/`)) this.paths.delete(other);
    if (text !== undefined) this.put(path, entryOf(text));
  }

  plan(wanted, action, options = {}) {
    const tree = new DesiredTree();
    const claimant = { task: ':t', running: true };
    for (const [path, text] of Object.entries(wanted)) {
      const { type, content, mode } = entryOf(text);
      if (type === 'directory') tree.directory(path, claimant).flags |= Flag.declared;
      else
        Object.assign(tree.leaf(path, type, mode, claimant), {
          content,
          source: type === 'file' ? { bytes: [] } : undefined,
        });
    }
    const at = (path) => this.paths.get(path);
    return makePlan({
      desired: tree.entries,
      records: this.records,
      disk: {
        at,
        hashed: at,
        namesIn: (directory) => this.childrenOf(directory).map((path) => basename(path)),
        directoryBehind: () => undefined,
        plantedOn: () => undefined,
        isMountPoint: () => false,
        identityOf: (path) => path,
      },
      isObsolete: () => true,
      purgeUnknownFiles: false,
      decide: async ({ path }) =>
        action === 'abort'
          ? { action: 'refuse', problem: { code: 'MODIFIED', message: path } }
          : { action, suffix: '~' },
      ...options,
    });
  }

  apply({ changes, records }) {
    for (const { path, before } of changes) expect(before).toBe(this.paths.get(path));
    const taken = changes.filter(({ before, modeOnly }) => before && !modeOnly);
    for (const { path } of taken) this.paths.delete(path);
    for (const { path } of taken) expect(this.childrenOf(path)).toEqual([]);
    for (const { path, after } of changes.filter((change) => change.after)) {
      expect(this.paths.get(dirname(path))?.type).toBe('directory');
      this.put(path, after);
    }
    for (const [path, record] of records) {
      if (record) this.records.set(path, record);
      else this.records.delete(path);
    }
  }
}

const none = undefined;

test.each([
  // desired, indexed, actual, handler: the changes, and what the notice says
  ['v1', none, none, 'abort', 'create /f'],
  ['v1', none, 'v1', 'abort', ''],
  ['v1', 'v1', 'v1', 'abort', ''],
  ['v2', 'v1', 'v1', 'abort', 'update /f'],
  ['v2', 'v1', 'v2', 'abort', ''],
  ['v1 600', 'v1', 'v1', 'abort', 'update /f'],
  ['-> b', '-> a', '-> a', 'abort', 'update /f'],
  ['dir', 'v1', 'v1', 'abort', 'update /f'],
  ['v1', 'dir', 'dir', 'abort', 'update /f'],
  [none, 'v1', 'v1', 'abort', 'remove /f'],
  [none, 'v1', none, 'abort', ''],
  [none, none, 'mine', 'abort', ''],
  [none, 'dir', 'mine', 'abort', ''],
  ['v1', 'v1', 'mine', 'abort', 'MODIFIED'],
  ['v1', 'v1', 'v1 600', 'abort', 'MODIFIED'],
  ['v1', 'v1', none, 'abort', 'MODIFIED'],
  ['v1', none, 'mine', 'abort', 'MODIFIED'],
  [none, 'v1', 'mine', 'abort', 'MODIFIED'],
  ['v2', 'v1', 'mine', 'overwrite', 'update /f, edited overwritten'],
  ['v2', 'v1', none, 'overwrite', 'create /f, deleted restored'],
  ['v1', 'v1', 'dir', 'overwrite', 'update /f, edited overwritten'],
  [none, 'v1', 'mine', 'overwrite', 'remove /f, edited removed'],
  [none, 'v1', 'dir', 'overwrite', 'edited kept'],
  ['dir', none, 'mine', 'overwrite', 'TYPE_CONFLICT'],
  ['dir', none, '-> gone', 'backup', 'TYPE_CONFLICT'],
  ['dir', 'v1', 'mine', 'keep', 'TYPE_CONFLICT'],
  ['dir', none, 'mine', 'backup', 'create /f~, update /f, pre-existing backed-up'],
  ['v2', 'v1', 'mine', 'keep', 'edited kept'],
  ['v2', 'v1', none, 'keep', 'deleted kept'],
  [none, 'v1', 'mine', 'backup', 'create /f~, remove /f, edited backed-up'],
  ['v2', 'v1', 'mine', 'conflict', 'create /f.stowline-new, edited conflict'],
])('desired %s, indexed %s, actual %s, under %s: %s', async (desired, indexed, actual, handler, expected) => {
  const world = new World();
  if (indexed) world.apply(await world.plan({ '/f': indexed }, 'abort'));
  world.edit('/f', actual);
  const outcome = await world.plan(desired ? { '/f': desired } : {}, handler).then(
    ({ changes, notices }) =>
      [
        ...changes.map(({ action, path }) => `${action} ${path}`),
        ...notices.map(({ kind, outcome }) => `${kind} ${outcome}`),
      ].join(', '),
    (error) => error.code,
  );
  expect(outcome).toBe(expected);
});

test('any sequence of releases and edits converges, and loses nothing unsaved', async () => {
  const path = fc.array(fc.constantFrom('/a', '/b'), { minLength: 1, maxLength: 3 }).map((parts) => parts.join(''));
  const release = fc
    .dictionary(path, fc.constantFrom('v1', 'v2', 'v1 755', '-> x', '-> y', 'dir'), { maxKeys: 5 })
    .map((all) => {
      const isBeneathLeaf = (name) =>
        Object.keys(all).some((other) => all[other] !== 'dir' && name.startsWith(`${other}/`));
      return Object.fromEntries(Object.entries(all).filter(([name]) => !isBeneathLeaf(name)));
    });
  const edits = fc.array(fc.tuple(path, fc.constantFrom('mine', '-> mine', 'v1', 'dir', undefined)), { maxLength: 2 });
  const round = fc.tuple(edits, release, fc.constantFrom('overwrite', 'keep', 'backup', 'abort'), fc.boolean());
  let applied = 0;

  const property = fc.asyncProperty(fc.array(round, { minLength: 2, maxLength: 6 }), async (rounds) => {
    const world = new World();
    for (const [changes, wanted, handler, purgeUnknownFiles] of rounds) {
      for (const [name, text] of changes) world.edit(name, text);
      const plan = await world.plan(wanted, handler, { purgeUnknownFiles }).catch((error) => {
        expect(['MODIFIED', 'TYPE_CONFLICT']).toContain(error.code);
      });
      if (!plan) continue;
      for (const { path: name, action, before, saves } of plan.changes) {
        if (action === 'remove' && !purgeUnknownFiles) expect(world.records.has(name)).toBe(true);
        if (before?.content !== 'mine') continue;
        expect(saves).toBe(true);
        if (!purgeUnknownFiles) expect(['overwrite', 'backup']).toContain(handler);
      }
      world.apply(plan);
      applied++;
      if (handler !== 'keep') {
        for (const [name, text] of Object.entries(wanted)) expect(world.paths.get(name)).toMatchObject(entryOf(text));
      }
      expect((await world.plan(wanted, handler, { purgeUnknownFiles })).changes).toEqual([]);
    }
  });
  await fc.assert(property, { seed: 20, numRuns: 1000 });
  expect(applied).toBeGreaterThan(1000);
});
