import { config, under } from '../support/scenario';
import { allFiles, app, converge, installation, problem, refused, relative, release, target } from './support';

const plugin = `plugins: [definePlugin({ name: 'p', modificationHandlers: { stash: () => ({ backup: '.stash' }) } })]`;
const lines = (...texts) => `${texts.join('\n')}\n`;
const [shipped, edited, next] = [lines('a', 'b', 'c'), lines('A', 'b', 'c'), lines('a', 'b', 'C')];

/** Deploys, changes one file in each way that a handler is asked about, and ships the next release. */
async function drifted(handler, fields = '') {
  const box = installation({
    ...app(allFiles + handler, fields),
    ...release({ edited: shipped, deleted: shipped, obsolete: shipped, clean: shipped, dropped: shipped }),
  });
  await box.deploy();
  box.write(under('out', { edited, deleted: null, obsolete: edited, existing: 'theirs' }));
  box.write(release({ edited: next, deleted: next, existing: next, clean: next }));
  return box;
}

const overwritten = { edited: next, deleted: next, existing: next };
const backedUp = (suffix) => ({
  ...overwritten,
  [`edited${suffix}`]: edited,
  [`obsolete${suffix}`]: edited,
  [`existing${suffix}`]: 'theirs',
});
const kept = { edited, obsolete: edited, existing: 'theirs' };

test.each([
  ['no handler', '', '', overwritten, 'restored overwritten overwritten removed'],
  [
    'overwrite',
    `d.modification.overwrite('h');`,
    `defaultModificationHandler: 'abort'`,
    overwritten,
    'restored overwritten overwritten removed',
  ],
  ['keep', `d.modification.keep('h');`, '', kept, 'kept kept kept kept'],
  ['backup', `d.modification.backup('h');`, '', backedUp('-backup'), 'restored backed-up backed-up backed-up'],
  [
    'backup with a suffix',
    `d.modification.backup('h', { suffix: '.old' });`,
    '',
    backedUp('.old'),
    'restored backed-up backed-up backed-up',
  ],
  [
    'merge',
    `d.modification.merge('h');`,
    '',
    {
      edited: lines('A', 'b', 'C'),
      deleted: next,
      obsolete: edited,
      existing: 'theirs',
      'existing.stowline-new': next,
    },
    'restored merged conflict kept',
  ],
  [
    "a user's own",
    `d.modification.add('h', { handler: async (m) => m.obsolete ? 'overwrite' : { write: Buffer.from('mine ' + await m.desired()) } });`,
    '',
    { edited: `mine ${next}`, deleted: `mine ${next}`, existing: `mine ${next}` },
    'merged merged merged removed',
  ],
  [
    "a plugin's",
    `d.modification.add('h', { handler: 'stash' });`,
    plugin,
    backedUp('.stash'),
    'restored backed-up backed-up backed-up',
  ],
  [
    "a plugin's as the default",
    '',
    `${plugin}, defaultModificationHandler: 'stash'`,
    backedUp('.stash'),
    'restored backed-up backed-up backed-up',
  ],
])('%s against deleted, edited, pre-existing and obsolete files', async (_, handler, fields, tree, outcomes) => {
  const box = await drifted(handler, fields);
  const result = await converge(box);
  expect(result.tree).toEqual({ ...tree, clean: next });
  expect(result.json.notices.map(({ outcome }) => outcome).join(' ')).toBe(outcomes);
  expect(result.stderr.match(/^warning: /gm)).toHaveLength(4);
});

test('abort names every modified file at once, and changes nothing', async () => {
  const box = await drifted(`d.modification.abort('h');`);
  expect(await refused(box)).toEqual([
    problem('MODIFIED', 'out/deleted was deleted', 'app/deploy.config.ts:2'),
    problem('MODIFIED', 'out/edited was edited'),
    problem('MODIFIED', 'out/existing was there before'),
    problem('MODIFIED', 'out/obsolete was edited'),
  ]);
  expect(await refused(box, 'undeploy')).toHaveLength(2);
  box.write(under('out', { edited: next, deleted: shipped, existing: next, obsolete: null }));
  expect((await converge(box)).tree).toEqual({ ...overwritten, clean: next });
});

test("a user's handler sees each modification, under plan too", async () => {
  const box = await drifted(`d.modification.add('h', { async handler(m) {
    console.log(JSON.stringify([m.path, m.kind, m.obsolete, (await m.current())?.length, (await m.desired())?.length]));
    return 'keep';
  } });`);
  const { stderr } = await box.deploy('plan');
  expect(relative(box, stderr.match(/^\[.*/gm).map(JSON.parse))).toEqual([
    ['out/deleted', 'deleted', false, null, 6],
    ['out/edited', 'edited', false, 6, 6],
    ['out/existing', 'pre-existing', false, 6, 6],
    ['out/obsolete', 'edited', true, 6, null],
  ]);
});

test('faulty and ambiguous handlers are reported together', async () => {
  const box = installation({
    ...app(`${allFiles}
      d.modification.add('throws', { include: 'a', handler() { throw new Error('no idea'); } });
      d.modification.add('vague', { include: 'b', handler: () => true });
      d.modification.keep('one', { include: ['c', 'clean'] });
      d.modification.backup('two', { include: 'c*' });
      d.modification.backup('escapes', { include: 'd', suffix: '/../x' });`),
    ...release({ a: '1', b: '1', c: '1', clean: '1', d: '1' }),
    ...under('out', { a: '2', b: '2', c: '2', d: '2' }),
  });
  expect(await refused(box)).toEqual([
    problem('SCRIPT_FAILED', 'no idea', 'app/deploy.config.ts:3'),
    problem('INVALID_DECISION', "'vague'", 'app/deploy.config.ts:4'),
    problem('AMBIGUOUS_HANDLER', "'one' of :app and the handler 'two'"),
    problem('INVALID_OPTION', '/../x'),
  ]);
  box.write(app(`d.modification.keep('a', { priority: 'site' }); d.modification.add('b', { handler: 'kepe' });`));
  const errors = await refused(box);
  expect(errors).toEqual([problem('UNKNOWN_NAME', "priority 'site'"), problem('UNKNOWN_NAME', "handler 'kepe'")]);
  expect(errors[1].hint).toContain("'keep'");
});

test('the latest priority wins, whoever deploys the file', async () => {
  const box = installation({
    ...app(
      `${allFiles} d.modification.abort('x'); d.modification.abort('y');
       d.modification.backup('conf', { dir: 'conf', priority: 'vendor' });`,
      `modificationPriorities: ['default', 'vendor', 'site'], configure(project) {
        project.deployment((d) => d.modification.keep('mine', { include: (path) => path === 'conf/a', priority: 'site' }));
      }`,
    ),
    ...release({ 'conf/a': '1', 'conf/b': '1' }),
    ...under('out/conf', { a: '2', b: '2', 'b-backup': 'older' }),
  });
  expect((await converge(box)).tree).toEqual(under('conf', { a: '2', b: '1', 'b-backup': 'older', 'b-backup1': '2' }));
});

test('handlers still guard the files of a component that is gone', async () => {
  const box = installation({
    ...app(
      `${allFiles} d.modification.keep('a', { include: 'a' }); d.modification.backup('b', { include: (p) => p === 'b' });`,
    ),
    ...release({ a: '1', b: '1', c: '1' }),
  });
  await box.deploy();
  box.write({ 'deploy.config.ts': config(), app: null, ...under('out', { a: '2', b: '2', c: '2' }) });
  expect((await converge(box)).tree).toEqual({ a: '2', 'b-backup': '2' });
});

test('keep holds for modes, links and a deleted directory, until a new file needs it', async () => {
  const files = { run: '1', link: { link: 'run' }, 'docs/deep/a': '1' };
  const box = installation({ ...app(allFiles, `defaultModificationHandler: 'keep'`), ...release(files) });
  await box.deploy();
  box.write(under('out', { run: { mode: 0o700 }, link: { link: 'elsewhere' }, docs: null }));
  expect((await box.deploy()).json.changes).toEqual([]);
  box.write(release({ ...files, 'docs/deep/b': '2' }));
  expect((await converge(box)).tree).toEqual({ run: '1', link: '-> elsewhere', 'docs/deep/b': '2' });
  expect(target(box, { modes: true }).run).toBe('0700 1');
});

test('an edit that overwrite displaced can be had back', async () => {
  const box = installation({ ...app(allFiles), ...release({ a: 'shipped' }), 'out/a': 'precious' });
  expect((await box.deploy()).stderr).toContain(`deploy restore ${box.path('out/a')}`);
  await box.deploy('restore', 'out/a');
  expect(target(box)).toEqual({ a: 'precious' });
});
