import { Conductor } from '@stowline/core/fleet/rollout/conductor';
import { SimulatedHost, SimulatedLink } from './simulated-host';

const quiet = () => {};

/** Hosts, operators and a clock. It takes the waiting steps in a seeded order, and notes each rule that is broken. */
export class World {
  clock = 0;
  trace = [];
  violations = [];
  /** By the number of the step before which they happen. */
  events = new Map();
  operators = new Set();
  waiting = [];

  /** `types` has the number of hosts of each type. */
  constructor(types, random) {
    this.random = random;
    this.hosts = Object.entries(types).flatMap(([type, count]) =>
      Array.from({ length: count }, (_, position) => new SimulatedHost(`${type}${position}`, type)),
    );
  }

  versions() {
    return this.hosts.map(({ version }) => version);
  }

  step(name, link) {
    return new Promise((resume) => this.waiting.push({ name, link, resume }));
  }

  /** `event` gets the connection of that step, if it has one. */
  inSteps(count, event) {
    this.events.set(this.trace.length + count, event);
  }

  /** Takes steps until every command has ended, and every run that one has left behind. */
  async settle() {
    for (await new Promise(setImmediate); this.waiting.length > 0; await new Promise(setImmediate)) {
      // With many hosts, several steps share a turn of the event loop.
      for (let count = Math.ceil(this.waiting.length / 8); count > 0; count--) {
        const [{ name, link, resume }] = this.waiting.splice(this.waiting.indexOf(this.random.pick(this.waiting)), 1);
        this.events.get(this.trace.length)?.(link);
        this.trace.push(name);
        resume();
      }
    }
    this.events.clear();
    if (this.operators.size > 0) this.violations.push('A command waits for nothing.');
    if (this.hosts.some(({ lock }) => lock)) this.violations.push('A lock has outlived its holder.');
  }

  /** Starts `fleet <line>`, where a deployment's one argument is its version. */
  start(line, { name = 'ann', only = () => true, ...options } = {}) {
    const operator = new Operator(this, name, line, this.hosts.filter(only), options);
    this.operators.add(operator);
    operator.run().finally(() => this.operators.delete(operator));
    return operator;
  }

  async run(line, options) {
    const operator = this.start(line, options);
    await this.settle();
    return operator;
  }

  onChange(operator, host) {
    if (host.lock?.operator !== operator) this.violations.push(`${operator.name} changes ${host.name} with no lock.`);
    if (host.isInBalancer) this.violations.push(`${host.name} changes while it is in the load balancer.`);
    operator.changed.add(host);
  }
}

class Operator {
  controller = new AbortController();
  links = [];
  changed = new Set();
  isDead = false;

  constructor(world, name, line, chosen, options) {
    const [command, argument] = line.split(' ');
    Object.assign(this, { world, name, command, chosen, options, version: command === 'deploy' && argument });
  }

  /** Not even its hooks run after this. */
  kill() {
    this.isDead = true;
    for (const link of this.links) link.close();
  }

  /** Only hosts that have failed, and that the operator has chosen to bear, may be out besides a batch of one. */
  checkCapacity(host) {
    const { batchSize, maxFailures = 0, rollback } = this.options;
    const peers = this.chosen.filter(({ hostType }) => hostType === host.hostType);
    const allowed = typeof batchSize === 'number' ? batchSize : Math.max(1, Math.floor(peers.length / 4));
    const out = peers.filter(({ isInBalancer }) => !isInBalancer);
    const mayBear = maxFailures > 0 || rollback || this.command === 'rollback';
    const failed = this.reports.filter(({ errors }) => errors.length > 0).map(({ name }) => name);
    const isBorne = mayBear && out.every((one) => one === host || failed.includes(one.name) || this.wasOut.has(one));
    if (out.length > allowed && !isBorne && !this.world.isUnlocked)
      this.world.violations.push(`${this.name} has ${out.map(({ name }) => name)} out, and ${allowed} may be.`);
  }

  hook(isInBalancer) {
    return async (host) => {
      await this.world.step(`${this.name} ${isInBalancer ? 'rejoins' : 'drains'} ${host.name}`);
      if (this.isDead) throw new Error('killed');
      const wasServing = host.isServing;
      host.isInBalancer = isInBalancer;
      if (wasServing && !isInBalancer) this.checkCapacity(host);
    };
  }

  async run() {
    const { world, chosen, command } = this;
    this.wasOut = new Set(chosen.filter(({ isServing }) => !isServing));
    const isChosen = new Set(chosen);
    const conductor = new Conductor(
      { hosts: chosen, others: world.hosts.filter((host) => !isChosen.has(host)) },
      { command, args: [], limits: [], rollout: {}, dryRun: false, brief: true },
      {
        options: { parallel: 8, patience: 2, drain: this.hook(false), rejoin: this.hook(true), ...this.options },
        operator: this.name,
        signal: this.controller.signal,
        reporter: { info: quiet, warn: quiet, debug: quiet },
        observer: { begin: (reports) => Object.assign(this, { reports }), update: quiet },
        linkTo: (host, _, isOwn) => this.links[this.links.push(new SimulatedLink(host, this, isOwn)) - 1],
        sleep: async (ms) => {
          await world.step(`${this.name} sleeps`);
          world.clock += ms;
        },
        now: () => world.clock,
      },
    );
    const result = await conductor.run().catch((error) => {
      if (!error.code) world.violations.push(error.stack);
      return { stopped: error, hosts: [] };
    });
    const problems = [...result.hosts.flatMap(({ errors }) => errors), ...(result.stopped ? [result.stopped] : [])];
    this.codes = [...new Set(problems.map(({ code }) => code))];
    this.hasSucceeded = problems.length === 0 && !this.isDead;
    this.atEnd = chosen.map(({ version, isServing }) => ({ version, isServing }));
    if (this.codes.includes('UNEXPECTED')) world.violations.push(JSON.stringify(problems));
  }
}
