import { createHash } from 'node:crypto';
import type { Invocation } from '../processes/invocation';

/** What a run tells a new supervisor. It goes through their channel, as it may hold secrets. */
export interface Order {
  readonly invocation: Invocation;
  readonly input: string;
  readonly token: string;
  readonly log: string;
  readonly logSize: number | false | undefined;
  /** Touched while the program runs, and removed once all that it started has ended. */
  readonly pulse: string;
}

/** A supervisor sends one to whoever connects, and another when it has been told to stop and is done. */
export interface Report {
  /** Missing while there is no program. */
  readonly pid?: number;
  /** How the program has ended, to follow its name. */
  readonly ending?: string;
  readonly hasTakenInput?: boolean;
  /** Those that could not be killed. */
  readonly survivors?: readonly number[];
  /** Something that could not be found still holds the program's output. */
  readonly hasStrays?: boolean;
}

/**
 * The pipe goes with its process, so no reused pid and no reboot can pass for it. Anyone can list pipes, which is why
 * the name does not give away the token that stops the program.
 */
export function pipeOf(token: string): string {
  return `\\\\.\\pipe\\stowline-${createHash('sha256').update(token).digest('hex').slice(0, 32)}`;
}
