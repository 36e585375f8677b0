import type { RolloutOptions } from '../../api/fleet';
import type { Session } from '../../run/session';
import { errorCode, type Problem } from '../../support/error';
import { interruptedCode } from '../../support/interruption';
import { batchesOf, inParallel } from './batches';
import { changeHost } from './change-host';
import { OnceSteps } from './once-steps';
import type { RemoteHost } from './remote-host';
import type { FleetRequest } from './report';

function stop(cause: string): Problem {
  const hint = 'Mend the cause and run the command again: it goes on with the hosts that are left.';
  return { code: 'ROLLOUT_STOPPED', message: `The rollout was stopped: ${cause}.`, hint };
}

/** Changes hosts that have passed their preflight, a type after the other and a batch at a time. */
export class Rollout {
  constructor(
    /** A list for each host type, in the order of the work. */
    private readonly groups: readonly (readonly RemoteHost[])[],
    private readonly request: FleetRequest,
    private readonly options: RolloutOptions & { readonly parallel: number },
    private readonly session: Session,
  ) {}

  /** Returns why it stopped, if it did. */
  async run(): Promise<Problem | undefined> {
    const { command } = this.request;
    const once = this.groups.map(
      (hosts) => new OnceSteps(command === 'deploy' ? (this.options.once ?? []) : [], hosts),
    );
    const refusal = this.reasonToStop();
    if (refusal)
      return refusal.code === interruptedCode ? refusal : stop('the preflight failed, and no host was changed');
    for (const steps of once) if (!(await steps.check())) return stop("a step in 'once' cannot be run");
    for (const [position, hosts] of this.groups.entries()) {
      const stopped = await this.changeType(hosts, once[position] as OnceSteps);
      if (!stopped) continue;
      if (command === 'deploy' && this.options.rollback && stopped.code !== interruptedCode) await this.rollBack();
      return stopped;
    }
    return undefined;
  }

  private reasonToStop(): Problem | undefined {
    if (this.session.signal.aborted)
      return {
        code: interruptedCode,
        message: 'The rollout was stopped.',
        hint: 'Run the command again to finish it.',
      };
    const { maxFailures = 0 } = this.options;
    const failures = this.groups.flat().filter(({ hasFailed }) => hasFailed).length;
    if (failures > maxFailures) return stop(`${failures} of the hosts failed, and the limit is ${maxFailures}`);
    const lost = this.groups.find((hosts) => hosts.every(({ hasFailed }) => hasFailed));
    // The types that follow rely on it.
    return lost && lost !== this.groups.at(-1)
      ? stop(`all hosts of the type '${lost[0]?.hostType}' failed`)
      : undefined;
  }

  private async changeType(hosts: readonly RemoteHost[], once: OnceSteps): Promise<Problem | undefined> {
    const change = (remote: RemoteHost): Promise<void> => changeHost(remote, this.request, this.options);
    const onceFailed = stop("a step in 'once' failed");
    const early = this.reasonToStop();
    if (early) return early;
    await once.noteOwed();
    if (!(await once.run('before', hosts))) return onceFailed;
    // Hosts that are up to date prove nothing as canaries, and may be waiting to rejoin. Drained ones cost no capacity.
    const ready = hosts.filter(({ report }) => report.state === 'ready');
    const idle = ready.filter(({ hasWork }) => !hasWork);
    const busy = ready
      .filter(({ hasWork }) => hasWork)
      .sort((a, b) => Number(b.report.drained) - Number(a.report.drained));
    const late = this.reasonToStop();
    if (late) return late;
    await inParallel(idle, this.options.parallel, change);
    const batches = batchesOf(busy, hosts.length, this.options);
    if (batches.length === 0 && !(await once.run('afterFirst', idle))) return onceFailed;
    for (const [position, batch] of batches.entries()) {
      const reason = this.reasonToStop();
      if (reason) return reason;
      await Promise.all(batch.hosts.map(change));
      const canary = batch.isCanary && batch.hosts.find(({ hasFailed }) => hasFailed);
      if (canary) return stop(`the canary ${canary.host.name} failed`);
      if (position === 0 && !(await once.run('afterFirst', batch.hosts))) return onceFailed;
    }
    return this.reasonToStop() ?? ((await once.run('after', hosts)) ? undefined : onceFailed);
  }

  /** In the opposite order, and with the same care for the load balancer. */
  private async rollBack(): Promise<void> {
    for (const hosts of this.groups.toReversed()) {
      const changed = hosts.filter(({ isChanged }) => isChanged).reverse();
      for (const batch of batchesOf(changed, hosts.length, { ...this.options, canary: 0 })) {
        if (this.session.signal.aborted) return;
        await Promise.all(batch.hosts.map((remote) => this.rollBackHost(remote)));
      }
    }
  }

  private async rollBackHost(remote: RemoteHost): Promise<void> {
    const refusal = await remote.run(['rollback', '--dry-run'], true).then(() => undefined, errorCode);
    // Undeploying would also remove the files that a first deployment adopted.
    if (refusal === 'NO_SUCH_DEPLOYMENT') return remote.warn('It has no earlier deployment, so it is not rolled back.');
    const errors = remote.report.errors.length;
    remote.hasWork = true;
    await changeHost(remote, { ...this.request, command: 'rollback', args: [] }, this.options);
    if (remote.report.errors.length === errors) remote.show('rolled-back');
  }
}
