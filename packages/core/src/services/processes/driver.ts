import { StowlineError } from '../../support/error';
import type { ReadyLaunch, RuntimeContext } from './launch';
import type { ProcessRecord } from './process-record';

export interface Observation {
  /** `starting` is anything between the other two, such as a unit that waits for its next try. */
  readonly state: 'running' | 'starting' | 'stopped';
  readonly pid?: number;
  readonly since?: string;
  /** Differs from one start to the next, where that can be told. */
  readonly instance?: string;
  readonly detail?: string;
}

/** What a driver knows of its executable. */
export interface Driven {
  readonly path: string;
  readonly log: string;
  readonly context: RuntimeContext;
  readonly record: ProcessRecord | undefined;
  launch(): ReadyLaunch;
}

/** Controls one kind of executable. A text that a method returns says why it failed. */
export interface Driver {
  /** Throws `STATUS_FAILED` when it cannot tell. */
  observe(): Promise<Observation>;
  /** Stores the record before anything runs. */
  start(record: ProcessRecord): Promise<string | undefined>;
  /** Returns whether there was anything to stop. When `isLenient`, a stop that cannot be confirmed may pass. */
  stop(isLenient: boolean): Promise<boolean>;
  /** Without a signal, by the means that the service manager knows. */
  reload?(signal: string | undefined): Promise<string | undefined>;
  /** Whether a process that `reload` has signalled is gone, though the shell around it may still wait for a pipe. */
  hasLostReceiver?(): boolean;
}

export function stopFailed(
  path: string,
  cause: string,
  hint = 'Stop it by hand, and run the command again.',
): StowlineError {
  return new StowlineError({ code: 'STOP_FAILED', message: `${path} did not stop: ${cause}`, hint });
}
