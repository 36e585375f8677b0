import { closeSync, fstatSync, lstatSync, openSync, readdirSync, statSync, writeSync } from 'node:fs';
import fc from 'fast-check';
import { under } from '../support/scenario';
import { zipBytes } from '../support/zip';
import {
  conflictSuffix,
  deployed,
  faultAfterRollback,
  handlerOf,
  isOperators,
  isSideFile,
  parse,
  print,
} from './promises';
import { faultEnvironment, installation, litterIn, recover } from './support';
import { throughLinks } from './trees';

/** SEEDS=1-500 runs it wide. */
const [firstSeed, lastSeed] = (process.env.SEEDS ?? '1-8').split('-').map(Number);
/** Each of these found a fault that the first few do not reach. */
const telling = process.env.SEEDS ? [] : [182, 260, 456, 472];
const seeds = [...Array.from({ length: lastSeed - firstSeed + 1 }, (_, offset) => firstSeed + offset), ...telling];
const stepsPerSeed = 22;

// `a` is a module, `b` an archive and `c` a folder.
const paths = [
  'a/over.txt',
  'a/merge.properties',
  'a/keep.txt',
  'a/deep/over.txt',
  'b/backup.txt',
  'b/merge.properties',
].concat(['b/custom.txt', 'c/over.txt', 'c/abort.txt']);
const merged = paths.filter((path) => handlerOf(path) === 'merge');

/** Every other seed has `a` atomic, `b` in two releases of three and, for root, an owner that changes with the release. */
const isAtomic = (part, revision) => part === 'a' || revision % 3 > 0;
const ownerAt = (revision) => (process.getuid() === 0 ? 4000 + (revision % 3) : process.getuid());
const extras = `d.directories.add('a', { path: 'a', atomic: true });
      d.directories.add('b', { path: 'b', atomic: release.isAtomic });
      d.permissions.add('all', { path: '.', owner: release.owner });`;

const config = (keepHistory, hasExtras) => `import { existsSync } from 'node:fs';
import { archive, defineDeployment, ivy } from 'stowline';
import release from './release.json';
export default defineDeployment({ target: { localDirectory: './out' }, keepHistory: ${keepHistory},
  repositories: [ivy('./repo')], components: { a: 'org:a:' + release.revision },
  plugins: [{ name: 'check', steps: (run) => run.command === 'deploy' && run.changes.length > 0
    ? [{ phase: 'verify', description: 'check', run() { if (existsSync('sick')) throw new Error('sick'); } }] : [] }],
  configure(project) {
    project.deployment((d) => {
      d.files.add('b', { from: archive('./b-' + release.revision + '.zip') });
      d.files.add('c', { from: './c', into: 'c' });
      for (const name of ['keep', 'backup', 'abort', 'merge']) d.modification[name](name, { include: '**/' + name + '.*' });
      d.modification.add('custom', { include: '**/custom.*', handler: () => 'keep' });
      ${hasExtras ? extras : ''}
    });
    project.tasks.add('notify', { dependsOn: 'deployFiles', action() { if (existsSync('mute')) throw new Error('mute'); } });
    project.tasks.get('deploy').dependsOn('notify');
  },
});`;

const kinds = (weights) =>
  fc.constantFrom(...Object.entries(weights).flatMap(([kind, times]) => Array(times).fill(kind)));
const step = fc.record({
  kind: kinds({ release: 6, again: 2, partial: 1, rollback: 4, undeploy: 1, edit: 5, remove: 1, hotfix: 2, settle: 2 }),
  ending: kinds({ well: 6, sick: 2, mute: 1, killed: 1 }),
  changed: fc.subarray(paths, { maxLength: 5 }),
  pick: fc.nat(999),
  holds: fc.boolean(),
});

/** The host, and all that an operator would remember of it. */
class World {
  told = [];
  /** The release that is published, and the one being prepared, from which a hotfix comes. */
  source = {};
  next = undefined;
  revision = 0;
  /** What each file that an undeploy left behind had started from. */
  former = {};
  /** Each release that has stood, or was returned to, with its runs. The first is the time before them all. */
  periods = [{ ids: [0], shipped: {}, written: {}, beside: {}, meddled: new Set() }];

  constructor(seed) {
    this.keep = 2 + (seed % 3);
    this.hasExtras = seed % 2 === 1;
    this.box = installation([]);
    this.box.write({ 'deploy.config.ts': config(this.keep, this.hasExtras) });
    this.periods[0].passed = seed % 4 === 0;
    if (this.periods[0].passed)
      this.box.write(under('out', { 'a/over.txt': 'mine', 'c/over.txt': 'v0', other: 'mine' }));
  }

  get now() {
    return this.periods.at(-1);
  }

  tree() {
    const all = this.box.exists('out') ? throughLinks(this.box.tree('out')) : {};
    return Object.fromEntries(Object.entries(all).filter(([path]) => !/[/@]$/.test(path)));
  }

  /** The release's files have its owner, and its atomic directories are links. */
  expectExtras({ revision, shipped }) {
    if (!this.hasExtras || revision === undefined) return;
    const found = (path) => lstatSync(this.box.path('out', path), { throwIfNoEntry: false });
    for (const path of Object.keys(shipped).filter((one) => shipped[one] !== undefined && found(one)))
      expect([path, found(path).uid]).toEqual([path, ownerAt(revision)]);
    for (const part of ['a', 'b'])
      expect([part, found(part).isSymbolicLink()]).toEqual([part, isAtomic(part, revision)]);
  }

  prepare({ changed, pick }) {
    const [next, live, stamp] = [{ ...this.source }, this.tree(), `v${this.revision}`];
    for (const path of this.revision === 0 ? paths : changed) {
      if (!merged.includes(path)) next[path] = path.includes('deep') && pick % 2 ? undefined : stamp;
      else {
        const values = { ...parse(next[path] ?? 'k0=v0\nk1=v0\nk2=v0\n'), [`k${pick % 3}`]: stamp };
        // Now and then a release takes over what the operator has set.
        for (const [key, value] of Object.entries(parse(live[path] ?? '')))
          if (pick % 4 === 0 && isOperators(value)) values[key] = value;
        next[path] = print(values);
      }
    }
    return JSON.parse(JSON.stringify(next));
  }

  publish(action) {
    this.source = this.next ?? this.prepare(action);
    this.next = undefined;
    const revision = ++this.revision;
    const part = (name) => Object.fromEntries(Object.entries(this.source).filter(([path]) => path[0] === name));
    this.box.write({
      'release.json': JSON.stringify({ revision, isAtomic: isAtomic('b', revision), owner: ownerAt(revision) }),
      [`repo/org/a/${revision}/ivy-${revision}.xml`]: `<ivy-module version="2.0"><info organisation="org" module="a" revision="${revision}"/>
        <publications><artifact name="a" type="local" ext="zip"/></publications></ivy-module>`,
      [`repo/org/a/${revision}/a-${revision}.zip`]: zipBytes(part('a')),
      [`b-${revision}.zip`]: zipBytes(part('b')),
      ...part('c'),
    });
  }

  meddle(action, number) {
    const { kind, pick, holds } = action;
    const live = this.tree();
    const open = merged.filter((path) => path + conflictSuffix in live);
    const choices = (kind === 'settle' ? open : [...paths, ...merged, ...merged]).filter((path) => path in live);
    const path = choices[pick % choices.length];
    // An edit under 'abort' blocks every later step, so it is made seldom.
    if (!path || (handlerOf(path) === 'abort' && number < stepsPerSeed - 5)) return;
    if (kind === 'hotfix') this.next ??= this.prepare({ ...action, changed: [path, ...action.changed] });
    const beside = live[path + conflictSuffix];
    const own = () => Object.entries(parse(live[path])).filter(([, value]) => isOperators(value));
    const text = {
      edit: () =>
        merged.includes(path) ? print({ ...parse(live[path]), [`k${pick % 3}`]: `mine${number}` }) : `mine${number}`,
      remove: () => null,
      hotfix: () => this.next[path] ?? null,
      settle: () => (holds ? beside : print({ ...parse(beside), ...Object.fromEntries(own()) })),
    }[kind]();
    this.box.write({ [`out/${path}`]: text, ...(kind === 'settle' && { [`out/${path}${conflictSuffix}`]: null }) });
    for (const period of this.periods) if (period !== this.now) period.meddled.add(path);
    this.told.push(`${kind} ${path}: ${JSON.stringify(text)}`);
  }

  async run(args, env) {
    const result = await this.box.run([...args, '--json', '--no-sync', '--allow-empty-target'], { env });
    const { id, restores } = result.json;
    this.told.push(
      `${args.join(' ')} => ${result.exitCode}, run ${id} to ${restores}\n${result.stderr}${JSON.stringify(this.tree())}`,
    );
    return result;
  }

  begin(period, before) {
    this.now.disk = before;
    this.periods.push({ ...period, meddled: new Set() });
  }

  /** The id of the last run that left files. One that failed prints none. */
  async lastId() {
    const { runs, deployments } = (await this.box.deploy('history')).json;
    return (runs ?? deployments).findLast(({ isVoid }) => !isVoid)?.id;
  }

  /** The base of a file that a rollback left behind is promised only while the history keeps that run. */
  async stillRemembered(written) {
    const leftBy = { ...this.now.leftBy };
    const { runs = [] } = Object.keys(leftBy).length > 0 ? (await this.box.deploy('history')).json : {};
    for (const path of Object.keys(leftBy).filter((one) => !runs.some(({ id }) => id === leftBy[one]))) {
      [this.former[path], written[path]] = [written[path], undefined];
      delete leftBy[path];
    }
    return leftBy;
  }

  async deploy({ ending, pick, holds }, args, shipped, revision, parts) {
    const before = this.tree();
    const [written, beside] = [{ ...this.now.written }, { ...this.now.beside }];
    const leftBy = await this.stillRemembered(written);
    const outcomes = paths
      .filter((path) => parts.includes(path[0]))
      .map((path) => {
        const base = beside[path] !== undefined && !(path + conflictSuffix in before) ? beside[path] : written[path];
        return [
          path,
          deployed(path, { live: before[path], written: written[path], base, wanted: shipped[path] }),
          base,
        ];
      });
    const held =
      holds && before['a/over.txt'] !== undefined ? openSync(this.box.path('out/a/over.txt'), 'a') : undefined;
    const fault = ending === 'killed' && faultEnvironment({ how: 'SIGKILL', match: '^rename', at: 1 + (pick % 12) });
    this.box.write({ sick: ending === 'sick' ? '' : null, mute: ending === 'mute' ? '' : null });
    const { exitCode, json } = await this.run(args, fault || undefined);
    const said = exitCode === null ? await recover(this.box) : '';
    if (held !== undefined) {
      if (fstatSync(held).ino !== statSync(this.box.path('out/a/over.txt'), { throwIfNoEntry: false })?.ino)
        writeSync(held, 'late');
      closeSync(held);
    }
    const codes = json.errors?.map(({ code }) => code) ?? [];
    const after = this.tree();
    const isRefused = outcomes.some(([, outcome]) => outcome === 'refused');
    if (exitCode !== null) expect(codes.includes('MODIFIED')).toBe(isRefused);
    const id = json.id ?? (exitCode === 0 ? undefined : await this.lastId());
    const isNew = id > this.now.ids.at(-1);
    if (isRefused || json.errors?.[0].message.includes('sick') || (exitCode === null && !isNew)) {
      expect([after, said]).toEqual([before, expect.not.stringContaining('finished')]);
      return;
    }
    for (const [path, foreseen, base] of outcomes) {
      // While the history knows it, a file that was left behind is merged from there.
      const isRemembered = foreseen.beside && base === undefined && !(path + conflictSuffix in after);
      const outcome = isRemembered
        ? deployed(path, { live: before[path], base: this.former[path], wanted: shipped[path] })
        : foreseen;
      if (shipped[path] === undefined) this.former[path] = base ?? this.former[path];
      else delete leftBy[path];
      expect([path, after[path]]).toEqual([path, outcome.text]);
      if (outcome.beside) expect(after[path + conflictSuffix]).toBe(outcome.beside);
      if (handlerOf(path) === 'backup' && isOperators(before[path]))
        expect(Object.values(after)).toContain(before[path]);
      [written[path], beside[path]] = [outcome.beside ? base : outcome.written, outcome.beside];
    }
    for (const path of Object.keys(before).filter(
      (path) => !isSideFile(path) && !outcomes.some(([other]) => other === path),
    ))
      expect([path, after[path]]).toEqual([path, before[path]]);
    if (exitCode === 0) expect(json.modules.length > 0).toBe(revision !== this.now.revision);
    const kept = Object.values(this.box.tree('.deploy'));
    for (const path of paths.filter((path) => isOperators(before[path]) && after[path] !== before[path]))
      expect(kept).toContain(before[path]);

    const state = { shipped, revision, written, beside, leftBy };
    if (args[0] === 'deploy') this.expectExtras(state);
    const { runs = [] } = isNew ? (await this.box.deploy('history')).json : {};
    const entry = runs.find((run) => run.id === id);
    const passed = exitCode === 0 || entry?.outcome === 'passed';
    const isSame = revision === this.now.revision && paths.every((path) => shipped[path] === this.now.shipped[path]);
    if (isSame && isNew && args[0] === 'deploy' && !this.now.isPartial)
      expect(entry?.restores ?? 'none').not.toBe('none');
    if (isNew && (!isSame || entry?.restores === undefined))
      return this.begin({ ...state, ids: [id], passed, isPartial: args[0] === 'run' }, before);
    if (!isNew) expect(revision).toBe(this.now.revision);
    Object.assign(this.now, state, { passed: this.now.passed || (passed && (isNew || args[0] === 'deploy')) });
    if (isNew) this.now.ids.push(id);
  }

  async rollBack({ pick }) {
    const before = this.tree();
    const original = (period) => (period.returnsTo ? original(period.returnsTo) : period);
    const good = this.periods.filter(({ passed }) => passed);
    const isChosen = pick % 3 === 0 && good.length > 1;
    const target = isChosen ? good.at(-2) : good.findLast(({ ids }) => ids[0] < original(this.now).ids[0]);
    const { json } = await this.run(['rollback', ...(isChosen ? [String(target.ids[0])] : [])]);
    if (json.errors) {
      const isKept =
        good
          .filter(({ ids }) => ids[0] > 0)
          .slice(-this.keep)
          .includes(target) ||
        (target && good.length <= this.keep);
      expect(isKept ? ['MODIFIED'] : ['MODIFIED', 'NO_SUCH_DEPLOYMENT']).toContain(json.errors[0].code);
      expect(this.tree()).toEqual(before);
      return;
    }
    expect(target?.ids).toContain(json.restores);
    const after = this.tree();
    const [written, beside, leftBy] = [{ ...target.written }, { ...target.beside }, { ...target.leftBy }];
    let isExact = true;
    for (const path of [...paths, 'other'].filter(
      (path) => path !== 'other' || expect(after[path]).toBe(before[path]),
    )) {
      const warnings = json.warnings.filter(
        (warning) => warning.includes(`out/${path} `) && !warning.includes('has been merged'),
      );
      const facts = { result: after[path], live: before[path], once: target.disk[path], shipped: target.shipped[path] };
      const fault = faultAfterRollback(path, {
        ...facts,
        newer: this.now.written[path],
        meddled: target.meddled.has(path),
      });
      if (warnings.length === 0) expect([path, fault]).toEqual([path, undefined]);
      // With the history whole, only a file that somebody has been at can be beyond it.
      else
        expect([path, target.meddled.has(path) || facts.once !== facts.shipped || this.now.isInexact]).toEqual([
          path,
          true,
        ]);
      if (!warnings.some((warning) => /not rolled back|is kept as|conflicts with/.test(warning))) continue;
      isExact = false;
      written[path] = this.now.written[path];
      beside[path] = after[path + conflictSuffix];
      if (merged.includes(path) && target.shipped[path] === undefined) leftBy[path] = json.id;
    }
    for (const period of this.periods)
      for (const path of paths) if (after[path] !== target.shipped[path]) period.meddled.add(path);
    if (isExact && !target.isPartial) this.expectExtras(target);
    if (json.id === undefined) return;
    const { shipped, revision, isPartial } = target;
    this.begin(
      {
        ids: [json.id],
        shipped,
        revision,
        written,
        beside,
        leftBy,
        passed: true,
        returnsTo: target,
        isPartial: isPartial || !isExact,
      },
      before,
    );
  }

  async take(action, number) {
    const { kind, pick } = action;
    if (['edit', 'remove', 'hotfix', 'settle'].includes(kind)) return this.meddle(action, number);
    if (kind === 'release' || kind === 'partial' || this.revision === 0) this.publish(action);
    if (kind === 'rollback') await this.rollBack(action);
    else if (kind === 'undeploy') await this.deploy({ ...action, ending: 'well' }, ['undeploy'], {}, undefined, 'abc');
    else if (kind === 'partial') {
      const [part, task] = pick % 2 ? ['a', ':a:deploy'] : ['b', ':deployBFiles'];
      const shipped = Object.fromEntries(
        paths.map((path) => [path, (path[0] === part ? this.source : this.now.shipped)[path]]),
      );
      await this.deploy(action, ['run', task], shipped, part === 'a' ? this.revision : this.now.revision, part);
    } else await this.deploy(action, ['deploy'], this.source, this.revision, 'abc');
    expect(litterIn(this.box)).toEqual([]);
    if (this.box.exists('.deploy/history'))
      expect(readdirSync(this.box.path('.deploy/history')).length).toBeLessThan(20);
  }
}

test.each(seeds)('runs that pass, fail, die and go back keep their promises: seed %i', async (seed) => {
  const world = new World(seed);
  try {
    for (const [number, action] of fc.sample(step, { seed, numRuns: stepsPerSeed, unbiased: true }).entries())
      await world.take(action, number);
  } catch (error) {
    error.message = `${world.told.join('\n').replaceAll(world.box.directory, '')}\n\n${error.message}`;
    throw error;
  }
  world.box.remove();
});
