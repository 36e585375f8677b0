import type { Problem } from '../../support/error';
import { interruptedCode } from '../../support/interruption';
import { batchSizeOf, inParallel, nextBatch } from './batches';
import { changeHost, drain, type HostChange, takesDown } from './change-host';
import { askAgain, requireUnchanged } from './gate';
import type { OnceSteps } from './once-steps';
import type { FleetContext, RemoteHost } from './remote-host';

const defaultWatchSeconds = 1;
const watchIntervalMs = 1000;

export function stop(cause: string): Problem {
  const hint = 'Mend the cause and run the command again: it goes on with the hosts that are left.';
  return { code: 'ROLLOUT_STOPPED', message: `The rollout was stopped: ${cause}.`, hint };
}

/** A host that will run its checks proves most as a canary, and one that is stopped proves nothing. */
function rankOf({ health, plan }: RemoteHost): number {
  const willCheck = plan?.output.steps?.some(({ description }) => description.startsWith('health check'));
  return health === 'paused' ? 2 : health === 'proven' || willCheck ? 0 : 1;
}

/** Changes hosts that have passed their preflight, a type after the other and a batch at a time. */
export class Rollout {
  /** Those that have had their turn. */
  private readonly passed: RemoteHost[] = [];
  private readonly canaries = new Set<RemoteHost>();
  /** Their failure does not count against `maxFailures`. */
  private readonly spared = new Set<RemoteHost>();
  private hasChangedAny = false;

  constructor(
    /** A list for each host type, in the order of the work. */
    private readonly groups: readonly (readonly RemoteHost[])[],
    private readonly change: HostChange,
    private readonly context: FleetContext,
  ) {}

  /** `once` has the steps of each group. Returns why it stopped, if it did. */
  async run(once: readonly OnceSteps[]): Promise<Problem | undefined> {
    for (const [position, hosts] of this.groups.entries()) {
      const stopped = this.reasonToStop() ?? (await this.changeType(hosts, once[position] as OnceSteps));
      if (stopped) return stopped;
    }
    await this.ask(this.passed, this.hasChangedAny ? askAgain : requireUnchanged);
    return this.reasonToStop();
  }

  reasonToStop(): Problem | undefined {
    const { signal, options } = this.context;
    const hint = 'Run the command again to finish it.';
    if (signal.aborted) return { code: interruptedCode, message: 'The rollout was stopped.', hint };
    const failed = this.groups.flat().filter(({ hasFailed }) => hasFailed);
    if (failed.some(hasLostLock)) return stop('it no longer holds its lock');
    const canary = failed.find((remote) => this.canaries.has(remote));
    if (canary) return stop(`the canary ${canary.host.name} failed`);
    const { maxFailures = 0 } = options;
    const failures = failed.filter((remote) => !this.spared.has(remote));
    if (failures.length > maxFailures)
      return stop(`${failures.length} of the hosts failed, and the limit is ${maxFailures}`);
    const lost = this.groups.find((hosts) => hosts.every((remote) => failures.includes(remote)));
    // The types that follow rely on it.
    return lost && lost !== this.groups.at(-1)
      ? stop(`all hosts of the type '${lost[0]?.hostType}' failed`)
      : undefined;
  }

  private async changeType(hosts: readonly RemoteHost[], once: OnceSteps): Promise<Problem | undefined> {
    const { options } = this.context;
    const { command } = this.change;
    const onceFailed = stop("a step in 'once' failed");
    await once.noteOwed();
    if (!(await once.run('before', hosts))) return onceFailed;
    const ready = hosts.filter(({ report }) => report.state === 'ready');
    const early = this.reasonToStop();
    if (early) return early;
    // Hosts that are up to date prove nothing as canaries, and may be waiting to rejoin.
    const idle = ready.filter(({ hasWork }) => !hasWork);
    if (command === 'rollback') for (const remote of idle) this.spared.add(remote);
    await inParallel(idle, options.parallel, (remote) => changeHost(remote, this.change, options));
    this.passed.push(...idle);
    // Those that are out already cost no capacity, and make room for the others.
    const waiting = ready
      .filter(({ hasWork }) => hasWork)
      .sort((a, b) => Number(b.isOut) - Number(a.isOut) || rankOf(a) - rankOf(b));
    if (waiting.length === 0 && !(await once.run('afterFirst', idle))) return onceFailed;

    const size = batchSizeOf(hosts.length, options);
    let canariesWanted = options.canary ?? 1;
    let observed: RemoteHost[] | undefined = [];
    for (let isFirst = true; waiting.length > 0; isFirst = false) {
      if (this.hasChangedAny) await this.ask(this.passed, askAgain);
      const reason = this.reasonToStop();
      if (reason) return reason;
      const room = size - (takesDown(command) ? 0 : hosts.filter(({ isOut }) => isOut).length);
      const batch = waiting.splice(0, nextBatch(waiting, Math.min(size, canariesWanted || size), room).length);
      if (canariesWanted > 0) for (const remote of batch) this.canaries.add(remote);
      await this.changeBatch(batch);
      if (batch.some((remote) => remote.hasFailed && this.canaries.has(remote))) return this.reasonToStop();
      if (isFirst && !(await once.run('afterFirst', batch))) return onceFailed;
      observed?.push(...batch);
      // A canary whose checks did not run after all does not count, while a better one is to be had.
      const isBetterLeft = waiting.some((remote) => rankOf(remote) === 0) && !takesDown(command);
      canariesWanted = Math.max(
        0,
        canariesWanted - batch.filter(({ health }) => !isBetterLeft || health === 'proven').length,
      );
      if (!observed || (canariesWanted > 0 && waiting.length > 0)) continue;
      await this.watch(observed);
      observed = undefined;
    }
    return this.reasonToStop() ?? ((await once.run('after', hosts)) ? undefined : onceFailed);
  }

  private async changeBatch(batch: readonly RemoteHost[]): Promise<void> {
    this.hasChangedAny = true;
    await Promise.all(batch.map((remote) => changeHost(remote, this.change, this.context.options)));
    this.passed.push(...batch);
  }

  private ask(hosts: readonly RemoteHost[], question: (remote: RemoteHost) => Promise<void>): Promise<void> {
    const { options, signal } = this.context;
    return inParallel(hosts, options.parallel, async (remote) => {
      if (remote.hasFailed || signal.aborted) return;
      const { state } = remote.report;
      await remote.attempt(() => question(remote));
      // What the host said meanwhile has been shown as its detail.
      if (!remote.hasFailed) remote.show(state);
    });
  }

  /** A host that dies meanwhile is serving, so it is taken out again. */
  private async watch(hosts: readonly RemoteHost[]): Promise<void> {
    const { options, signal, sleep, now } = this.context;
    const watched = hosts.filter(
      ({ hasFailed, health, state }) => !hasFailed && state.hasRuntime && health && health !== 'paused',
    );
    const states = watched.map(({ report }) => report.state);
    const end = now() + (options.watch ?? defaultWatchSeconds) * 1000;
    while (watched.length > 0 && now() < end && !signal.aborted && !watched.some(({ hasFailed }) => hasFailed)) {
      for (const remote of watched) remote.show('watching');
      await sleep(Math.min(watchIntervalMs, end - now()));
      await this.ask(watched, askAgain);
    }
    for (const [position, remote] of watched.entries()) {
      if (remote.report.errors.at(-1)?.code === 'HOST_UNHEALTHY' && remote.hasFailed)
        await remote.attempt(() => drain(remote, this.change.command, options));
      remote.show(remote.hasFailed ? 'failed' : (states[position] ?? 'changed'));
    }
  }
}

export function hasLostLock({ report }: RemoteHost): boolean {
  return report.errors.some(({ code }) => code === 'LOCK_LOST');
}
