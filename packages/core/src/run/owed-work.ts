import { isSameResource } from '../plan/plan-resources';
import { type Pending, readPending, writePending } from '../state/pending';
import type { PreparedRun } from './prepared-run';
import type { Session } from './session';
import type { RunStep } from './steps';

/** Keeps on disk what a run's steps still owe, so that a crash forgets none of it. */
export class OwedWork {
  /** What earlier runs left undone. */
  readonly inherited: Pending;
  private open = new Set<RunStep>();
  private carried: Pending = { owed: [], unsettled: [] };
  private isWritten = false;

  constructor(
    private readonly session: Session,
    private readonly run: PreparedRun,
  ) {
    this.inherited = readPending(session.site);
  }

  promise(steps: readonly RunStep[]): void {
    const { tasks, command } = this.run;
    const { owed, unsettled } = this.inherited;
    this.open = new Set(steps.filter((step) => step.remember !== undefined || step.resource));
    const mine = this.openResources();
    // A partial run knows too little to say that what no step takes up is no longer owed.
    const isPartial = tasks || command === 'restore';
    this.carried = {
      owed: isPartial ? owed.filter((key) => !steps.some(({ remember }) => remember === key)) : [],
      unsettled: unsettled.filter((resource) => !mine.some((other) => isSameResource(resource, other))),
    };
    if (this.isWritten || this.open.size > 0 || owed.length !== this.carried.owed.length) this.write();
  }

  settle(step: RunStep): void {
    if (this.open.delete(step)) this.write();
  }

  private openResources(): Pending['unsettled'] {
    return [...this.open].flatMap(({ resource }) => (resource ? [resource.resource] : []));
  }

  private write(): void {
    const { site, options } = this.session;
    if (!this.run.header) return;
    const owed = new Set([...this.carried.owed, ...[...this.open].flatMap(({ remember }) => remember ?? [])]);
    const unsettled = [...this.carried.unsettled, ...this.openResources()];
    writePending(site, this.run.header, { owed: [...owed], unsettled }, options.sync);
    this.isWritten = true;
  }
}
