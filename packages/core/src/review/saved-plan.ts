import type { ModuleChoice } from '../resolve/resolution';

export const planFormat = 'stowline-plan';
export const planVersion = 1;

/** Stands for a content in a file that anybody may read. */
export interface Digest {
  /** Of the content without the lines that hold secrets. Missing where any line may. */
  readonly sha256?: string;
  /** For a content with secrets: an HMAC of all of it, under a key that never leaves the state. */
  readonly keyed?: string;
}

export interface SavedEntry extends Digest {
  readonly type: string;
  readonly mode?: string;
  /** The declared one. */
  readonly owner?: string;
  readonly layout?: 'atomic';
  readonly target?: string;
}

export interface SavedPath {
  /** `adopt` and `forget` change only the index. `leave` is a local change that stays. */
  readonly action: 'create' | 'update' | 'remove' | 'adopt' | 'forget' | 'leave';
  readonly task?: string;
  /** What its handler has decided. */
  readonly outcome?: string;
  readonly before?: SavedEntry;
  readonly after?: SavedEntry;
}

export interface SavedDeclaration extends Pick<Digest, 'keyed'> {
  /** Missing for one that stays as it is. */
  readonly action?: string;
  readonly task: string;
  readonly spec: unknown;
}

export interface SavedTarget {
  /** Missing where the config gives a relative path. */
  readonly absolute?: string;
  /** From the installation's folder, if it was given so or lies in there. */
  readonly relative?: string;
}

export const allowances = ['switchEnvironment', 'move'] as const;

/** All that a deployment will do and all that it rests on, with no path of the checkout that it was planned in. */
export interface SavedPlan {
  readonly format: typeof planFormat;
  readonly version: number;
  readonly environment?: string;
  readonly hostType?: string;
  readonly targets: Readonly<Record<'local' | 'share', SavedTarget>>;
  /** The options that it was planned with and cannot be applied without. */
  readonly allows: readonly (typeof allowances)[number][];
  /** The last run that had changed the installation; 0 for none. */
  readonly lastRun: number;
  /** Names the key of the `keyed` digests. */
  readonly key?: string;
  /** The revisions of the assembly, the components and the file sets that state one. */
  readonly modules: Readonly<Record<string, string>>;
  /** What each dynamic revision and snapshot came to. */
  readonly selectors: Readonly<Record<string, ModuleChoice>>;
  readonly moduleScripts: Readonly<Record<string, string>>;
  readonly scripts: Readonly<Record<string, Digest>>;
  readonly variables: Readonly<Record<string, Digest>>;
  readonly declarations: Readonly<Record<string, SavedDeclaration>>;
  readonly steps: readonly string[];
  readonly paths: Readonly<Record<string, SavedPath>>;
}
