import { Ledger } from '@stowline/core/fleet/host/ledger';
import { StowlineError } from '@stowline/core/support/error';

const failure = (code) => ({ exitCode: 1, output: { errors: [{ code, message: code, hint: '' }] } });

/** A server with a history, a lock and a place in a load balancer. Its record of rollouts is kept by the real ledger. */
export class SimulatedHost {
  record = { runs: [], notes: {} };
  /** Each has the run that then stood, and the version that was installed. */
  runs = [];
  isUp = false;
  isRunning = false;
  isInBalancer = false;
  /** By version: 'refuses' and rolls itself back, 'breaks' and stays so, or 'dies' after its first check. */
  faults = {};
  lock;
  diesAfter = Number.POSITIVE_INFINITY;

  constructor(name, hostType) {
    Object.assign(this, { name, hostType, address: name, environment: 'live', pools: [] });
  }

  get version() {
    return this.runs.at(-1)?.version;
  }

  get isServing() {
    return this.isUp && this.isInBalancer && !this.isRunning;
  }

  position(upTo = this.runs.length) {
    const runs = this.runs.slice(0, upTo);
    const good = runs.findLastIndex(({ hasPassed }) => hasPassed) + 1;
    return {
      standing: runs.at(-1)?.standing ?? 0,
      good: good || undefined,
      isUnsettled: (runs.length > 0 && good < runs.length) || undefined,
    };
  }

  /** Returns whether the run passed. */
  install(version, standing = this.runs.length + 1) {
    const fault = this.faults[version];
    if (fault === 'refuses') return false;
    this.runs.push({ version, standing, hasPassed: fault !== 'breaks' });
    this.isUp = fault !== 'breaks';
    this.diesAfter = fault === 'dies' ? 1 : Number.POSITIVE_INFINITY;
    return this.isUp;
  }

  look(release, [command]) {
    const isUp = this.isUp;
    if (command === 'status') {
      if (--this.diesAfter <= 0) this.isUp = false;
      const executables = [{ name: 'server', state: isUp ? 'running' : 'stopped', wanted: true }];
      return { exitCode: isUp ? 0 : 3, output: { executables, checks: [{ state: isUp ? 'passed' : 'skipped' }] } };
    }
    const steps = isUp ? [] : [{ phase: 'after', description: 'start server' }];
    return { exitCode: 0, counts: { update: Number(release !== this.version) }, output: { steps } };
  }

  change(release, [command, target]) {
    const earlier = this.runs[Number(target) - 1];
    if (command === 'restart') this.isUp = this.faults[this.version] === undefined;
    else if (command === 'rollback') this.install(earlier.version, earlier.standing);
    else if (!this.install(release, release === this.version ? this.position().standing : undefined))
      return failure('HEALTH_CHECK_FAILED');
    return { exitCode: 0, counts: { update: 1 }, output: { id: this.runs.length } };
  }
}

/** One operator's connection to a host. Each request and each answer is a step of the world, at which anything may happen. */
export class SimulatedLink {
  bytesSent = 0;
  failure;
  holder;
  hasLocked = false;
  /** It may run a command itself, and then cannot tell whether its operator is still there. */
  isDeaf = false;
  working;

  constructor(host, operator, isChosen) {
    Object.assign(this, { host, operator, isChosen, world: operator.world });
    this.ledger = new Ledger({
      read: () => host.record,
      write: (record) => Object.assign(host, { record }),
      position: (upTo) => host.position(upTo),
      describe: (current) => ({ isDeployed: Boolean(current), hasRuntime: host.runs.length > 0, rival: this.rival }),
      hasLostLock: () => this.hasLocked && host.lock !== this,
      withToolOf: (release) => release || undefined,
      run: async (release, { args, change }) => (change ? this.change(release, args) : host.look(release, args)),
    });
  }

  get isLost() {
    return this.failure !== undefined;
  }

  get rival() {
    const { lock } = this.host;
    return lock && lock !== this ? { ...lock.holder, isLeaving: lock.isLost || lock.isDeaf } : undefined;
  }

  async change(release, args) {
    const { host, world, operator } = this;
    if (host.isRunning) return failure('LOCKED');
    host.isRunning = true;
    world.onChange(operator, host);
    await world.step(`${operator.name} changes ${host.name}`);
    host.isRunning = false;
    return host.change(release, args);
  }

  async exchange(name, work) {
    await this.world.step(`${this.operator.name} asks ${this.host.name}: ${name}`, this);
    if (this.failure) throw this.failure;
    this.working = Promise.resolve().then(work);
    await this.working.catch(() => {});
    await this.world.step(`${this.host.name} answers ${this.operator.name}: ${name}`, this);
    if (this.failure) throw this.failure;
    return this.working;
  }

  tryLock() {
    if (this.holder && !this.host.lock) {
      this.host.lock = this;
      this.hasLocked = true;
    }
    return this.ledger.state();
  }

  connect() {
    const { version } = this.operator;
    return this.exchange('connect', () => {
      if (version && this.isChosen) this.release = { id: version, label: version };
    });
  }

  open(holder) {
    this.holder = holder;
    return this.exchange('open', () => this.tryLock());
  }

  async send() {
    if (this.release) await this.exchange('send', () => Object.assign(this.ledger, { offered: this.release.id }));
  }

  run(request) {
    this.isDeaf = !request.change && this.release?.id === this.host.version;
    return this.exchange(request.args.join(' '), () => this.ledger.run(request)).finally(() => {
      this.isDeaf = false;
    });
  }

  request(type, body) {
    return this.exchange(type, () => {
      if (type === 'lock') return this.tryLock();
      if (type === 'unlock') {
        const holder = this.rival;
        this.host.lock = undefined;
        return { holder };
      }
      if (type === 'note') this.ledger.note(body.key, body.value);
      else this.ledger[type](body);
      return this.ledger.state();
    });
  }

  /** As on a real host, a run that is under way goes on, and the lock is held until its end. */
  cut(problem) {
    this.failure ??= new StowlineError(problem);
    const release = () => {
      if (this.host.lock === this) this.host.lock = undefined;
    };
    Promise.resolve(this.working).then(release, release);
  }

  async close() {
    this.cut({ code: 'CONNECTION_LOST', message: 'The connection was lost.', hint: '' });
  }
}
