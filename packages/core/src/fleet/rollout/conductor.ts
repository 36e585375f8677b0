import type { FleetHost } from '../../api/fleet';
import type { Problem } from '../../support/error';
import { sha256 } from '../../support/hash';
import { interruptedCode, throwIfInterrupted } from '../../support/interruption';
import type { RolloutStamp } from '../host/records';
import { byHostType, inParallel } from './batches';
import { type HostChange, takesDown } from './change-host';
import { describeHolder, lockHosts, lookAtOthers, openHost } from './lock-hosts';
import { OnceSteps } from './once-steps';
import { chooseRollback, rollbackArguments } from './plan-rollback';
import { preflight } from './preflight';
import { newStamp, rolloutsOn, unfinishedDeployment } from './recorded-rollouts';
import { releaseDifferences } from './release-differences';
import { type FleetContext, RemoteHost } from './remote-host';
import { type FleetRequest, type FleetResult, onlyLooks } from './report';
import { hasLostLock, Rollout, stop } from './rollout';
import { takeBack } from './take-back';

/** One command on the hosts of an environment, from the first connection to the last. */
export class Conductor {
  private readonly groups: RemoteHost[][];
  private readonly hosts: RemoteHost[];
  private readonly others: RemoteHost[];
  private stamp: RolloutStamp | undefined;

  constructor(
    inventory: { readonly hosts: readonly FleetHost[]; readonly others: readonly FleetHost[] },
    private readonly request: FleetRequest,
    private readonly context: FleetContext,
  ) {
    const { command } = request;
    const chosen = request.once ? inventory.hosts.slice(0, 1) : inventory.hosts;
    const others = [...inventory.hosts.slice(chosen.length), ...inventory.others];
    this.groups = byHostType(
      chosen.map((host) => new RemoteHost(host, context)),
      context.options.order,
    );
    if (takesDown(command)) this.groups.reverse();
    this.hosts = this.groups.flat();
    this.others = others.map((host) => new RemoteHost(host, context, false));
  }

  /** Hosts' failures are in the result. */
  async run(): Promise<FleetResult> {
    const { hosts, others, request } = this;
    const { signal, observer } = this.context;
    const all = [...hosts, ...others];
    observer.begin(hosts.map(({ report }) => report));
    const interrupt = (): void => void all.map((remote) => remote.interrupt());
    let stopped: Problem | undefined;
    try {
      // Until a host changes, Ctrl-C may cut everything. After that it lets the batch finish.
      signal.addEventListener('abort', interrupt);
      stopped = await this.prepare().finally(() => signal.removeEventListener('abort', interrupt));
      if (!request.args.includes('--follow')) throwIfInterrupted(signal);
      if (onlyLooks(request)) for (const steps of this.onceSteps()) steps.announce();
      else stopped ??= await this.change();
      for (const remote of hosts) if (/^(ready|waiting|connecting)$/.test(remote.report.state)) remote.show('skipped');
    } finally {
      await Promise.all(all.map(({ link }) => link.close()));
    }
    const isCompared = /^(deploy|rollback|status|history)$/.test(request.command) && stopped?.code !== 'FLEET_LOCKED';
    return {
      stopped,
      rollout: this.stamp,
      hosts: hosts.map(({ report }) => report),
      rollouts: request.command === 'history' ? rolloutsOn(hosts) : undefined,
      differences: isCompared ? releaseDifferences(all) : [],
    };
  }

  private each(work: (remote: RemoteHost) => Promise<unknown>, limit = this.context.options.parallel): Promise<void> {
    return inParallel(this.hosts, limit, async (remote) => {
      if (!remote.hasFailed) await remote.attempt(async () => void (await work(remote)));
    });
  }

  /** Connects, locks and plans. Returns the refusal of a lock. */
  private async prepare(): Promise<Problem | undefined> {
    const { hosts, others, request, context } = this;
    const { command, args } = request;
    if (!onlyLooks(request)) {
      const refusal = await lockHosts(hosts, others, command, context);
      if (refusal) return refusal;
    } else if (command === 'rollback') {
      await this.each((remote) => openHost(remote, context));
      await lookAtOthers(others, context, false);
    } else {
      // A host is done with in one go, so that few connections are open at a time.
      const limit = args.includes('--follow') ? hosts.length : undefined;
      await this.each((remote) => this.look(remote).finally(() => remote.link.close()), limit);
      return undefined;
    }
    throwIfInterrupted(context.signal);
    if (command === 'rollback' && hosts.some(({ isKnown }) => isKnown)) this.chooseRollback();
    await this.each((remote) => {
      throwIfInterrupted(context.signal);
      remote.args = this.stamp?.undoes ? rollbackArguments(remote, this.stamp.undoes) : [command, ...args];
      return preflight(remote, request);
    });
    return undefined;
  }

  private async look(remote: RemoteHost): Promise<void> {
    const { command, args } = this.request;
    await openHost(remote, this.context);
    if (command === 'unlock') {
      const { holder } = await remote.link.request('unlock', {});
      if (holder) remote.tell([`It was locked by ${describeHolder(holder)}.`]);
      remote.observe({ ...remote.state, rival: undefined });
      return remote.show(holder ? 'changed' : 'unchanged');
    }
    if (command !== 'history') remote.args = [command, ...args];
    return preflight(remote, this.request);
  }

  private chooseRollback(): void {
    const { hosts, others, request, context } = this;
    const rollouts = rolloutsOn([...hosts, ...others]);
    const unknown = others.filter(({ isKnown }) => !isKnown).map(({ host }) => host.name);
    if (unknown.length > 0)
      context.reporter.warn(`It is not known what was rolled out to ${unknown.join(', ')} alone.`);
    this.stamp = chooseRollback(rollouts, hosts, context.operator, request.undoes);
    const { id, by, time } = rollouts.find((one) => one.id === this.stamp?.undoes) ?? this.stamp;
    context.reporter.info(`Undoing the rollout ${id}${by && ` by ${by}, of ${time}`}.`);
  }

  private onceSteps(): OnceSteps[] {
    const { command } = this.request;
    const steps = command === 'deploy' || command === 'plan' ? this.context.options.once : undefined;
    return this.groups.map((group) => new OnceSteps(steps ?? [], group));
  }

  /** Returns why it stopped, if it did. */
  private async change(): Promise<Problem | undefined> {
    const { groups, hosts, others, request, context } = this;
    const { command } = request;
    const { options, operator, signal } = context;
    const rollouts = rolloutsOn([...hosts, ...others]);
    const earlier = this.stamp ?? (command === 'deploy' ? unfinishedDeployment(rollouts, hosts) : undefined);
    const { message = earlier?.message, planHash: plan } = request;
    const stamp = { ...(earlier ?? newStamp(rollouts, operator, command)), message, plan };
    const labels = [...new Set(hosts.flatMap(({ link }) => link.release?.label ?? []))].sort();
    const change: HostChange = { ...request, stamp, cohort: sha256(labels.join()).slice(0, 12) };
    const rollout = new Rollout(groups, change, context);
    const once = this.onceSteps();
    this.stamp = undefined;
    // A saved plan holds for all its hosts or for none, whatever failures the rollout would bear.
    const refusal = rollout.reasonToStop() ?? (plan && hosts.flatMap(({ report }) => report.errors)[0]);
    if (refusal) return signal.aborted ? refusal : stop('the preflight failed, and no host was changed');
    for (const steps of once) if (!(await steps.check())) return stop("a step in 'once' cannot be run");

    if (earlier || hosts.some(({ hasWork, plan }) => hasWork || plan?.output.modules?.length)) {
      this.stamp = stamp;
      await this.each(async ({ link, state }) => {
        if (state.isDeployed || link.release) await link.request('enter', { stamp, label: link.release?.label });
      });
    }
    const stopped = await rollout.run(once);
    const mayGoBack = command === 'deploy' && options.rollback && !hosts.some(hasLostLock);
    if (stopped && stopped.code !== interruptedCode && mayGoBack) await takeBack(groups, change, request, context);
    if (!stopped && !hosts.some(({ hasFailed }) => hasFailed)) await this.complete(change);
    return stopped;
  }

  /** The work is done whatever happens here. A host that misses it only makes the next command look again. */
  private complete({ stamp, cohort }: HostChange): Promise<void> {
    return inParallel(this.hosts, this.context.options.parallel, async (remote) => {
      const { link } = remote;
      const marks = link.release && { label: link.release.label, cohort };
      await link.request('complete', { id: stamp.id, marks }).then(
        (state) => remote.observe(state),
        () => remote.warn('The end of the rollout could not be recorded there.'),
      );
    });
  }
}
