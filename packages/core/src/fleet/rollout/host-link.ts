import type { Problem } from '../../support/error';
import type { Exchanges, RunReply, RunRequest } from '../host/protocol';
import type { HostState, LockHolder } from '../host/records';

/** What a host that no rollout has touched would say. */
export const untouched: HostState = {
  isDeployed: false,
  hasRuntime: false,
  position: { standing: 0 },
  notes: {},
  rollouts: [],
};

export type LinkRequest = 'lock' | 'unlock' | 'look' | 'enter' | 'complete' | 'note';

export interface LinkListener {
  sending(detail: string): void;
  log(line: string): void;
}

/** All that a rollout knows of the way to a host. */
export interface HostLink {
  readonly bytesSent: number;
  readonly isLost: boolean;
  /** Once connected, for a command that brings a release. */
  readonly release?: { readonly id: string; readonly label: string };
  connect(): Promise<void>;
  open(holder: LockHolder | undefined): Promise<HostState>;
  /** Sends what the host lacks of the release, if there is one. */
  send(): Promise<void>;
  run(request: Omit<RunRequest, 'input'>): Promise<RunReply>;
  request<Type extends LinkRequest>(type: Type, body: Exchanges[Type][0]): Promise<Exchanges[Type][1]>;
  /** Ends at once; a run that is under way on the host goes on to its end. */
  cut(problem: Problem): void;
  close(): Promise<void>;
}
