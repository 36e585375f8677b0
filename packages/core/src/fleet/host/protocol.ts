import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Problem } from '../../support/error';
import type { Manifest } from '../release/manifest';
import type { ReleaseInput } from '../release/running-release';

// The controller sends the receiver's code with every connection, so both ends always speak the same version.

/** What a rollout must remember about a host, should it be cut short. */
export type Notes = Readonly<Record<string, string | undefined>>;

export type Counts = Record<'create' | 'update' | 'remove', number>;

/** What a command printed under `--json`, as far as the fleet reads it. */
export interface CommandOutput {
  readonly errors?: readonly Problem[];
  readonly warnings?: readonly string[];
  readonly changes?: readonly { action: keyof Counts; path: string; task: string; diff?: string }[];
  readonly steps?: readonly { phase: string; description: string; task?: string }[];
  readonly modules?: readonly { module: string; from?: string; to?: string }[];
  readonly id?: number;
  readonly restores?: number;
  readonly interrupted?: object;
  readonly resources?: readonly { path: string; type: string; task: string; state: string }[];
  readonly executables?: readonly { name: string; state: string; changed?: boolean }[];
  readonly checks?: readonly { name: string; state: string; detail?: string }[];
  readonly output?: readonly string[];
}

export interface RunRequest {
  /** The command comes first. */
  readonly args: readonly string[];
  readonly input: ReleaseInput;
  /** Leaves out the changes, and the resources that are clean. */
  readonly brief: boolean;
}

export interface RunReply {
  readonly exitCode: number;
  readonly output: CommandOutput;
  readonly counts?: Counts;
  /** What is installed has no health check, so asking for its status would only cost time. */
  readonly hasNoChecks?: boolean;
}

/** For each request, what it carries and what answers it. */
export interface Exchanges {
  open: [
    { installation: string; stateDirectory: string },
    { releases: readonly string[]; isDeployed: boolean; notes: Notes },
  ];
  /** Commands then run from this release, and no longer from the deployed one. A known one needs no manifest. */
  offer: [{ id: string; manifest?: Manifest; keep: number }, { missing: readonly string[] }];
  /** Its bytes follow the frame, and it has no answer. */
  put: [{ name: string; size: number }, never];
  assemble: [object, object];
  run: [RunRequest, RunReply];
  note: [{ key: string; value: string | undefined }, object];
}

export type Request = { [Type in keyof Exchanges]: { readonly type: Type } & Exchanges[Type][0] }[keyof Exchanges];

/** From the host: a line of JSON behind a random marker, so that whatever else a login prints is passed over. */
export type HostMessage =
  | { readonly type: 'reply'; readonly value: unknown }
  | { readonly type: 'log'; readonly line: string }
  | { readonly type: 'failure'; readonly problems: readonly Problem[] };

export const lengthBytes = 4;

/** To the host: a length, and deflated JSON. */
export function encodeRequest(request: Request): Buffer {
  const body = deflateRawSync(JSON.stringify(request));
  const length = Buffer.alloc(lengthBytes);
  length.writeUInt32BE(body.length);
  return Buffer.concat([length, body]);
}

export function decodeRequest(body: Buffer): Request {
  return JSON.parse(inflateRawSync(body).toString());
}
