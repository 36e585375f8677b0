import type { OnceOptions } from '../../api/fleet';
import { requireUnchanged } from './gate';
import type { RemoteHost } from './remote-host';

function keyOf({ task, when = 'after' }: OnceOptions): string {
  return `once ${when} ${task}`;
}

/** The steps for the hosts of one type. What is owed is noted on them, so that a second run makes up for it. */
export class OnceSteps {
  private readonly due: readonly OnceOptions[];

  constructor(
    steps: readonly OnceOptions[],
    private readonly hosts: readonly RemoteHost[],
  ) {
    this.due = steps.filter((step) =>
      hosts.some(({ hostType, hasWork, notes }) => hostType === step.hostType && (hasWork || notes[keyOf(step)])),
    );
  }

  /** For a plan. */
  announce(): void {
    const times = { before: 'before any changes', afterFirst: 'after the first batch', after: 'after the last batch' };
    const lines = this.due.map(({ task, when = 'after' }) => `One of these hosts will run ${task}, ${times[when]}.`);
    for (const remote of this.hosts) remote.tell(lines);
  }

  /** Has each task looked up on a host, before anything changes. */
  async check(): Promise<boolean> {
    const [remote] = this.hosts.filter(({ hasFailed }) => !hasFailed);
    await remote?.attempt(async () => {
      for (const { task } of this.due) await remote.run(['run', task, '--dry-run']);
    });
    return !remote?.hasFailed;
  }

  async noteOwed(): Promise<void> {
    for (const remote of this.hosts.filter(({ hasFailed }) => !hasFailed)) {
      await remote.attempt(async () => {
        for (const step of this.due) await remote.note(keyOf(step), 'owed');
      });
    }
  }

  /** On the first of `candidates` that has not failed. False if a step fails. */
  async run(when: NonNullable<OnceOptions['when']>, candidates: readonly RemoteHost[]): Promise<boolean> {
    for (const step of this.due.filter((one) => (one.when ?? 'after') === when)) {
      const remote = candidates.find(({ hasFailed }) => !hasFailed);
      if (!remote) return false;
      const { state } = remote.report;
      await remote.attempt(async () => {
        remote.show('running', `task ${step.task}`);
        await requireUnchanged(remote);
        remote.tell((await remote.run(['run', step.task])).output.output ?? []);
        // The task may have deployed something.
        remote.observe(await remote.link.request('look', {}));
        remote.show(state);
      });
      if (remote.hasFailed) return false;
      for (const other of this.hosts.filter(({ isConnected }) => isConnected))
        await other.attempt(() => other.note(keyOf(step), undefined));
    }
    return true;
  }
}
