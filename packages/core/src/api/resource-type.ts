import type { Reporter } from '../support/reporter';

/** Where a deployment lives. Known even when no script can be run. */
export interface Site {
  /** The folder of `deploy.config.ts`. */
  readonly configDirectory: string;
  /** Holds the state, and relative targets start here. The config's folder unless `--installation` is given. */
  readonly installationDirectory: string;
  /** The folder of the index and the history. */
  readonly stateDirectory: string;
  /** Absolute, where the config names one. */
  readonly postInstallDirectory?: string;
  /** Prints messages, with secrets masked. */
  readonly reporter: Reporter;
}

export interface Resource<Spec> {
  /** Identifies it among its type, and is shown in plans and listings. */
  readonly path: string;
  /** The path of the task that owns it. */
  readonly task: string;
  /** Stored in the index as JSON, so it holds neither functions nor secrets. */
  readonly spec: Spec;
}

export type ResourceState = 'ok' | 'modified' | 'missing';

/**
 * Something other than a file that is indexed, checked for drift, removed when obsolete and rolled back.
 * After a crash `apply` and `remove` are called again, so both must be safe to repeat.
 */
export interface ResourceType<Spec> {
  /** Stored in the index: never rename it. */
  readonly name: string;
  /** The letter in listings. A type without one is left out of them. */
  readonly letter?: string;
  /** Compares what is there with the spec. It must change nothing, as `plan` calls it too. */
  inspect?(resource: Resource<Spec>, site: Site): ResourceState | Promise<ResourceState>;
  /** Called once the files are in place. */
  apply?(resource: Resource<Spec>, site: Site): void | Promise<void>;
  /** Takes it away. It may be called again after a crash. */
  remove?(resource: Resource<Spec>, site: Site): void | Promise<void>;
}

/** A kind of thing other than a file, for `d.resources.add`. */
export function defineResourceType<Spec>(type: ResourceType<Spec>): ResourceType<Spec> {
  return type;
}
