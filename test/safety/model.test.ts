import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { under } from '../support/scenario';
import { clash, Model } from './model';
import { historyOf, installation, litterIn, stateOf } from './support';

/** SEEDS=1-200 runs it wide. */
const [firstSeed, lastSeed] = (process.env.SEEDS ?? '3-5').split('-').map(Number);
const seeds = Array.from({ length: lastSeed - firstSeed + 1 }, (_, offset) => firstSeed + offset);
const stepsPerSeed = 30;

const shallowPaths = ['p', 'p/f', 'p/keep', 'q', 'q/f', 'r', 'keep'];
const paths = [...shallowPaths, 'p/d', 'p/d/g', 'q/d/g'];
const sets = ['a', 'b'];
const file = fc.record({ content: fc.constantFrom('x', 'y', 'z'), mode: fc.constantFrom(0o644, 0o644, 0o755) });
const entry = fc.oneof({ arbitrary: file, weight: 4 }, fc.record({ link: fc.constantFrom('none', 'gone') }));
const claim = fc.tuple(fc.constantFrom(...paths), entry, fc.constantFrom(...sets));
const weighted = (weight, fields) => ({ weight, arbitrary: fc.record(fields) });
const is = fc.constant;
const step = fc.oneof(
  weighted(4, {
    kind: is('release'),
    claims: fc.array(claim, { maxLength: 5 }),
    drops: fc.subarray(paths, { maxLength: 3 }),
  }),
  weighted(2, { kind: is('partial'), claims: fc.array(claim, { maxLength: 4 }), set: fc.constantFrom(...sets) }),
  weighted(4, { kind: is('rollback'), back: fc.nat(4) }),
  weighted(1, { kind: is('undeploy') }),
  weighted(5, { kind: fc.constantFrom('edit', 'edit', 'chmod', 'delete', 'create', 'guess'), pick: fc.nat(99), entry }),
);

const config = `import { defineDeployment } from 'stowline';
export default defineDeployment({ target: { localDirectory: './out' }, keepHistory: 99,
  configure(project) {
    project.deployment((d) => {
      d.files.add('a', { from: './a' });
      d.files.add('b', { from: './b' });
      d.modification.keep('kept', { include: '**/keep' });
    });
  },
});`;

const shown = ({ content, mode, link }) => (link ? `-> ${link}` : `0${mode.toString(8)} ${content}`);
const mapValues = (map, change) => Object.fromEntries([...map].map(([key, value]) => [key, change(value)]));

function publish(box, release, { claims, drops = [] }) {
  for (const path of drops) release.delete(path);
  for (const [path, entry, set] of claims) {
    for (const other of release.keys()) if (clash(path, other)) release.delete(other);
    release.set(path, { ...entry, set });
  }
  box.write({ a: null, b: null });
  box.write({ 'a/': {}, 'b/': {} });
  for (const [path, { set, ...entry }] of release) box.write(under(set, { [path]: entry }));
}

/** Does to disk and model what an operator might. `precious` gets the texts that exist nowhere else. */
function meddle(box, model, { kind, pick, entry }, text, precious) {
  const ours = [...model.index.keys()].filter((path) => model.disk.has(path));
  const free = shallowPaths.filter(
    (path) => ![...model.disk.keys(), ...model.index.keys()].some((other) => other === path || clash(path, other)),
  );
  const choices = kind === 'create' ? free.filter((path) => !box.exists(`out/${path}`)) : ours;
  const path = choices[pick % choices.length];
  const old = model.disk.get(path);
  if (!path || (kind === 'chmod' && old.link)) return undefined;
  const next = { chmod: { ...old, mode: 0o600 }, delete: null, guess: entry }[kind];
  const { set, ...written } = next ?? { content: text, mode: old?.mode ?? 0o644 };
  if (kind !== 'chmod') precious.delete(old?.content);
  if (old?.link || next === null) box.write({ [`out/${path}`]: null });
  if (next === null) model.disk.delete(path);
  else {
    box.write({ [`out/${path}`]: written });
    model.disk.set(path, written);
    if (written.content === text) precious.add(text);
  }
  return path;
}

function expectAgreement(box, model, precious) {
  const { tree, index, history } = stateOf(box);
  const leaves = Object.entries(tree ?? {}).filter(([path]) => !path.endsWith('/'));
  expect(Object.fromEntries(leaves)).toEqual(mapValues(model.disk, shown));
  const records = Object.entries(index).filter(([, { type }]) => type !== 'directory');
  expect(Object.fromEntries(records.map(([path, { content, task }]) => [path.slice(4), [content, task]]))).toEqual(
    mapValues(model.index, ({ content, link, set }) => [
      link ?? createHash('sha256').update(content).digest('hex'),
      `:deploy${set.toUpperCase()}Files`,
    ]),
  );
  expect(history).toHaveLength(model.runs.length);
  const surviving = [
    ...[...model.disk.values()].map(({ content }) => content),
    ...history.flatMap(({ kept }) => kept.map(([, text]) => text)),
  ];
  expect([...precious].filter((text) => !surviving.includes(text))).toEqual([]);
  expect(litterIn(box)).toEqual([]);
}

test.each(seeds)(
  'releases, edits, partial runs, rollbacks and undeploys agree with the model: seed %i',
  async (seed) => {
    const box = installation([]);
    box.write({ 'deploy.config.ts': config });
    const [model, release, precious, told] = [new Model(), new Map(), new Set(), []];
    // With nobody meddling, every fourth seed can also ask for exactly the tree that an earlier run left.
    const isUndisturbed = seed % 4 === 0;
    const trees = [];
    try {
      for (const [number, action] of fc.sample(step, { seed, numRuns: stepsPerSeed, unbiased: true }).entries()) {
        const { kind, set, back } = action;
        const id = Math.max(1, model.runs.length - back);
        if ('pick' in action) {
          if (!isUndisturbed) told.push(`${kind} ${meddle(box, model, action, `edit ${number}`, precious)}`);
          continue;
        }
        if (kind === 'rollback' && model.runs.length === 0) continue;
        if (action.claims) publish(box, release, action);
        const [args, predict] = {
          release: [['deploy'], () => model.deploy(release, sets)],
          partial: [['run', `:deploy${set?.toUpperCase()}Files`], () => model.deploy(release, [set])],
          undeploy: [['undeploy'], () => model.deploy(new Map(), sets)],
          rollback: [['rollback', String(id)], () => model.rollBack(id)],
        }[kind];
        const earlier = stateOf(box).tree;
        const { json, stderr } = await box.run([...args, '--json', '--no-sync', '--allow-empty-target']);
        const shipped = action.claims
          ? JSON.stringify(mapValues(release, (record) => `${record.set} ${shown(record)}`))
          : '';
        told.push(`${args.join(' ')} => run ${json.id} ${shipped} ${stderr}`);
        const isAllowed = predict();
        expect(json.errors?.[0].code).toBe(isAllowed ? undefined : 'TYPE_CONFLICT');
        // The model has no directories, so it is told which came and went.
        const { tree } = stateOf(box);
        const directories = paths.filter((path) => `${path}/` in (earlier ?? {}) !== `${path}/` in (tree ?? {}));
        if (isAllowed && model.hasChanged) expect(json.id).toBe(model.runs.length + 1);
        const isRepair =
          kind !== 'rollback' && json.id !== undefined && (await historyOf(box)).at(-1).restores !== undefined;
        if (json.id !== undefined) trees[model.runs.push({ ...model.lastRun, directories, isRepair })] = tree;
        expectAgreement(box, model, precious);
        if (isUndisturbed && kind === 'rollback') expect(tree).toEqual(trees[id]);
      }
    } catch (error) {
      error.message = `${told.join('\n').replaceAll(box.directory, '')}\n\n${error.message}`;
      throw error;
    }
  },
);
