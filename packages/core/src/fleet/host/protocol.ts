import type { PlanSummary } from '../../api/results';
import { zlib } from '../../archive/zlib';
import type { Problem } from '../../support/error';
import type { ShortManifest } from '../delta/short-manifest';
import type { ReleaseInput } from '../release/running-release';
import type { StableSite } from '../release/stable-command';
import type { ToolAge } from '../release/tool-age';
import type { HostState, LockHolder, RolloutStamp } from './records';

// The controller names the receiver's code by its hash, or sends it, so both ends always speak the same version.

export type Counts = Record<'create' | 'update' | 'remove', number>;

/** What a command printed under `--json`, as far as the fleet reads it. */
export interface CommandOutput {
  readonly errors?: readonly Problem[];
  readonly warnings?: readonly string[];
  readonly changes?: readonly {
    action: keyof Counts;
    path: string;
    task: string;
    type?: string;
    owner?: string;
    innerFiles?: readonly string[];
    diff?: string;
  }[];
  readonly summary?: PlanSummary;
  readonly steps?: readonly { phase: string; description: string; task?: string; details?: readonly string[] }[];
  readonly modules?: readonly { module: string; from?: string; to?: string }[];
  readonly adopted?: readonly string[];
  readonly id?: number;
  readonly restores?: number;
  readonly interrupted?: object;
  readonly resources?: readonly { path: string; type: string; task: string; state: string }[];
  readonly executables?: readonly { name: string; state: string; changed?: boolean; wanted?: boolean }[];
  readonly notices?: readonly { path: string; kind: string; outcome: string; other?: string }[];
  readonly diffs?: readonly { path: string; diff?: string }[];
  readonly logs?: readonly { name: string; lines: readonly string[] }[];
  readonly checks?: readonly { name: string; state: string; detail?: string }[];
  readonly output?: readonly string[];
}

export interface RunRequest {
  /** The command comes first. */
  readonly args: readonly string[];
  readonly input: ReleaseInput;
  /** Leaves out the changes, and the resources that are clean. */
  readonly brief: boolean;
  /** Passes on each line of standard output, until the command or the connection ends. */
  readonly streams?: boolean;
  /** The text of a file for `--plan`. */
  readonly plan?: string;
  /** The reply is to hold what `--out` writes. */
  readonly savesPlan?: boolean;
  /** Set for a run that may change the host. */
  readonly change?: ChangeTerms;
}

/** What tells the release of one rollout from that of another. */
export interface ReleaseMarks {
  readonly label: string;
  readonly cohort: string;
}

export interface ChangeTerms {
  readonly stamp: RolloutStamp;
  /** The standing run that the rollout last saw. With any other, nothing is run. */
  readonly standing: number;
  /** For a deployment. */
  readonly marks?: ReleaseMarks;
}

export interface RunReply {
  readonly exitCode: number;
  readonly output: CommandOutput;
  readonly counts?: Counts;
  readonly plan?: string;
  /** The last that the tasks of a `run` wrote. */
  readonly logged?: string;
  /** After a change. */
  readonly state?: HostState;
}

export function withWarning(reply: RunReply, warning: string | undefined): RunReply {
  const { warnings = [] } = reply.output;
  return { ...reply, output: { ...reply.output, warnings: warning ? [...warnings, warning] : warnings } };
}

/** For each request, what it carries and what answers it. */
export interface Exchanges {
  /** With a `holder` it tries to lock, and `rival` tells if it could not. `site` is for the host's own command. */
  open: [
    { installation: string; stateDirectory: string; holder?: LockHolder; site?: StableSite },
    { releases: readonly string[]; state: HostState; tool?: ToolAge },
  ];
  /** Tries again. */
  lock: [object, HostState];
  unlock: [object, { holder?: LockHolder }];
  /** Fails if the lock has been taken away, as does all that changes the host. */
  look: [object, HostState];
  /** Notes a rollout before any host changes, so that each knows of it even if it is never reached. */
  enter: [{ stamp: RolloutStamp; label?: string }, object];
  /** The command has succeeded on every host. */
  complete: [{ id?: string; marks?: ReleaseMarks }, HostState];
  /** Keeps the lock from lapsing, and has no answer. */
  ping: [object, never];
  /** Commands then run from this release, and no longer from the deployed one. A known one needs no manifest. */
  offer: [
    { id: string; manifest?: ShortManifest; keep: number },
    { missing: readonly string[]; bases: Readonly<Record<string, string>> },
  ];
  /** Commands then run from the deployed release, with the tool of the offered one. */
  borrowTool: [object, object];
  /** Of the entries that an offer may refer to. */
  marks: [object, readonly string[]];
  /** Its bytes follow the frame, and it has no answer. */
  put: [{ name: string; size: number; isDeflated?: boolean }, never];
  /** These describe the object `base`, in Base64. `code` is the object that holds the patcher. */
  outline: [{ base: string; code: string }, string];
  signatures: [{ base: string; code: string; members: readonly number[] }, string];
  patch: [{ base: string; code: string; name: string }, boolean];
  assemble: [object, object];
  run: [RunRequest, RunReply];
  note: [{ key: string; value: string | undefined }, object];
}

export type Request = { [Type in keyof Exchanges]: { readonly type: Type } & Exchanges[Type][0] }[keyof Exchanges];

/** From the host: a line of JSON behind a random marker, so that whatever else a login prints is passed over. */
export type HostMessage =
  | { readonly type: 'reply'; readonly value: unknown }
  | { readonly type: 'log'; readonly line: string }
  | { readonly type: 'print'; readonly line: string }
  /** Only the request has failed. */
  | { readonly type: 'refusal'; readonly problems: readonly Problem[] }
  | { readonly type: 'failure'; readonly problems: readonly Problem[] };

/** What is put under this name is no object, and waits for the next `patch`. */
export const patchName = 'patch';

export const lengthBytes = 4;

/** A host that gets only shorter requests need not load zlib. */
const leastBytesDeflated = 1400;
/** Stands before a deflated request, and cannot begin JSON. */
const deflatedMark = 0;

/** To the host: a length, and that many bytes. */
export function encodeFrame(content: string | Buffer): Buffer {
  const body = Buffer.from(content);
  const length = Buffer.alloc(lengthBytes);
  length.writeUInt32BE(body.length);
  return Buffer.concat([length, body]);
}

export function encodeRequest(request: Request): Buffer {
  const text = JSON.stringify(request);
  if (text.length < leastBytesDeflated) return encodeFrame(text);
  const packed = zlib().deflateRawSync(text);
  return encodeFrame(Buffer.concat([Buffer.of(deflatedMark), packed]));
}

export function decodeRequest(body: Buffer): Request {
  const isDeflated = body[0] === deflatedMark;
  return JSON.parse(String(isDeflated ? zlib().inflateRawSync(body.subarray(1)) : body));
}
