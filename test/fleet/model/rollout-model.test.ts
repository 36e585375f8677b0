// The real conductor and ledger, on simulated hosts. FLEET_SEEDS=300 tries more fleets and more orders of the steps.
import { randomSource } from '../../repositories/generate-repository';
import { World } from './world';

const seeds = Number(process.env.FLEET_SEEDS ?? 12);
const pace = { batchSize: 2 };

/** A fleet that serves the last of `versions`, and can be copied. */
async function fleetWith(types, versions) {
  const original = new World(types, randomSource(1));
  for (const version of versions) await original.run(`deploy ${version}`, { batchSize: 500, canary: 0 });
  expect(original.violations).toEqual([]);
  return (random) => {
    const world = new World(types, random);
    for (const [position, host] of original.hosts.entries())
      Object.assign(world.hosts[position], { ...host, runs: [...host.runs], faults: {} });
    return world;
  };
}

const disturbances = {
  'a lost connection': (_, __, link) => link?.close(),
  'Ctrl-C': (_, operator) => operator.controller.abort(),
  'a killed controller': (_, operator) => operator.kill(),
};

function expectUniform(world, version) {
  expect(world.violations).toEqual([]);
  expect(world.hosts.filter((host) => host.version !== version || !host.isServing).map(({ name }) => name)).toEqual([]);
}

describe('at every step of a rollout', () => {
  const types = { share: 1, appserver: 3 };
  let copy;
  beforeAll(async () => {
    copy = await fleetWith(types, ['1', '2', '3']);
  });

  /** Runs `line` once for each of its steps, with `event` before that step. */
  async function atEveryStep(line, event, check, prepare = () => {}, options = pace) {
    for (let seed = 1; seed <= Math.ceil(seeds / 50); seed++) {
      const random = randomSource(seed);
      for (let step = 0, hasHappened = true; hasHappened; step++) {
        const world = copy(random);
        await prepare(world);
        const operator = world.start(line, options);
        let outcome;
        hasHappened = false;
        world.inSteps(step, (link) => {
          hasHappened = true;
          outcome = event(world, operator, link);
        });
        await world.settle();
        if (!hasHappened) expect(step).toBeGreaterThan(40);
        try {
          if (hasHappened) await check(world, operator, outcome);
          expect(world.violations).toEqual([]);
        } catch (error) {
          error.message = `Seed ${seed}, before '${world.trace[step]}' (${step}): ${operator.codes}\n${error.message}`;
          throw error;
        }
      }
    }
  }

  describe.each(Object.entries(disturbances))('%s', (_, disturb) => {
    test('is made good by deploying again, and one rollback undoes both runs', () =>
      atEveryStep('deploy 4', disturb, async (world, { hasSucceeded }) => {
        if (!hasSucceeded) expect((await world.run('deploy 4', { ...pace, name: 'bob' })).codes).toEqual([]);
        expectUniform(world, '4');
        await world.run('rollback', pace);
        expectUniform(world, '3');
      }));

    test('is made good by a rollback, which changes no host that the rollout had left alone', () =>
      atEveryStep('deploy 4', disturb, async (world, { changed }) => {
        if (!world.hosts.some(({ record }) => record.rollouts.length > 3)) return expectUniform(world, '3');
        const rollback = await world.run('rollback', pace);
        expect([rollback.codes, [...rollback.changed].filter((host) => !changed.has(host))]).toEqual([[], []]);
        expectUniform(world, '3');
      }));

    test('in a rollback is made good by the next one, which goes no further back', () =>
      atEveryStep('rollback', disturb, async (world, { hasSucceeded }) => {
        // Once every host has recorded the end, nothing is left of the interruption.
        const isOver = world.hosts.every(({ record }) => record.rollouts[3]?.isComplete);
        if (!hasSucceeded && !isOver) expect((await world.run('rollback', pace)).codes).toEqual([]);
        expectUniform(world, '2');
      }));
  });

  test.each([
    ['all hosts', () => true],
    ['other hosts', ({ name }) => name === 'appserver2'],
  ])('a second operator for %s waits or is refused', (which, only) =>
    atEveryStep(
      'deploy 4',
      (world) => world.start('deploy 5', { ...pace, name: 'bob', only }),
      (world, first, second) => {
        const changes = world.trace.flatMap((step) => /^(\w+) changes/.exec(step)?.[1] ?? []);
        expect(changes.filter((name, position) => name !== changes[position - 1]).length).toBeLessThan(3);
        for (const { codes, changed, hasSucceeded } of [first, second])
          if (!hasSucceeded) expect([codes, changed.size]).toEqual([['FLEET_LOCKED'], 0]);
        if (which === 'all hosts') expectUniform(world, changes.at(-1) === 'bob' ? '5' : '4');
      },
      undefined,
      { ...pace, only: ({ name }) => which === 'all hosts' || name !== 'appserver2' },
    ),
  );

  test('unlock stops the holder, and the next rollout leaves one release', () =>
    atEveryStep(
      'deploy 4',
      (world) => {
        world.isUnlocked = true;
        for (const host of world.hosts) host.lock = undefined;
        return world.start('deploy 5', { ...pace, name: 'bob' });
      },
      async (world, first, second) => {
        // What it had asked for before may still be under way.
        world.violations = world.violations.filter((text) => !/in the load balancer/.test(text));
        if (first.hasSucceeded && second.hasSucceeded) expect(new Set(world.versions()).size).toBe(1);
        await world.run('deploy 5', { ...pace, name: 'bob' });
        expect(new Set(world.versions())).toEqual(new Set(['5']));
      },
    ));

  test("someone's own deployment on a host is not deployed over, and no rollback undoes it", () =>
    atEveryStep(
      'deploy 4',
      (world) => {
        const host = world.hosts[2];
        const mentions = (word) => world.trace.some((step) => step.includes(`${host.name}: ${word}`));
        if (host.isRunning) return undefined;
        host.install('own');
        return { isAfterPreflight: mentions('plan'), step: world.trace.length };
      },
      async (world, { hasSucceeded }, outcome) => {
        if (!outcome?.isAfterPreflight) return;
        const isAskedLater = world.trace.slice(outcome.step).some((step) => step.endsWith('asks appserver1: look'));
        expect([world.hosts[2].version, hasSucceeded && isAskedLater]).toEqual(['own', false]);
        await world.run('rollback', { ...pace, maxFailures: 1 });
        expect(world.hosts[2].version).toBe('own');
      },
    ));

  test('a server that dies after its turn is noticed, if it is ever asked again', () =>
    atEveryStep(
      'deploy 4',
      (world) => {
        const host = world.hosts[0];
        if (host.version !== '4') return undefined;
        host.isUp = false;
        return world.hosts.filter(({ version }) => version === '4').length;
      },
      (world, { hasSucceeded }, doneBefore) => {
        if (doneBefore === undefined || doneBefore === world.hosts.length) return;
        expect(hasSucceeded).toBe(false);
        expect(world.versions().filter((version) => version === '4').length).toBeLessThanOrEqual(doneBefore + 2);
      },
    ));
});

describe('seeded fleets', () => {
  async function tryFleet(seed, appserver) {
    const random = randomSource(seed);
    const { pick, chance } = random;
    const world = (await fleetWith({ share: 1, appserver, webserver: 3 }, ['1', '2']))(random);
    const batchSize = appserver > 100 ? '25%' : pick([1, 2, 5, '25%']);
    for (let round = 3; round < (appserver > 100 ? 5 : 9); round++) {
      const version = String(round);
      for (let count = pick([0, 1, 1, 2]); count > 0; count--)
        pick(world.hosts).faults[version] = pick(['refuses', 'breaks', 'dies']);
      const options = { batchSize, canary: pick([0, 1, 2]), maxFailures: pick([0, 0, 2]), rollback: chance(0.3) };
      const line = pick([`deploy ${version}`, `deploy ${version}`, `deploy ${version}`, 'rollback', 'restart']);
      const before = world.versions();
      const operator = world.start(line, options);
      const disturb = pick(Object.values(disturbances));
      world.inSteps(pick([...Array(world.hosts.length * 60).keys()]), (link) => disturb(world, operator, link));
      await world.settle();
      expect({ seed, line, violations: world.violations }).toEqual({ seed, line, violations: [] });
      if (operator.hasSucceeded && operator.version) expectUniform(world, version);
      if (line === 'restart') expect(world.versions()).toEqual(before);
    }
    expect((await world.run('deploy good', { batchSize })).codes).toEqual([]);
    expectUniform(world, 'good');
  }

  test('never have more hosts out than the batch allows, nor succeed when mixed, and a good release mends them', async () => {
    for (let seed = 1; seed <= seeds; seed++) await tryFleet(seed, 1 + ((seed * 7) % 24));
  }, 3_600_000);

  test('nor with 500 hosts', () => tryFleet(seeds, 496));

  test('a release that dies after its first check reaches one of 500 hosts', async () => {
    const world = (await fleetWith({ appserver: 500 }, ['1']))(randomSource(1));
    for (const host of world.hosts) host.faults[2] = 'dies';
    const { codes, changed } = await world.run('deploy 2');
    expect([codes, changed.size]).toEqual([['HOST_UNHEALTHY', 'ROLLOUT_STOPPED'], 1]);
    expect(world.hosts.filter(({ isInBalancer, isUp }) => isInBalancer !== isUp)).toEqual([]);
  });
});
