import type { ModuleId } from '../api/modules';

/** Where a path's content comes from. */
export interface Origin {
  readonly kind: 'file' | 'archive' | 'generated' | 'copy';
  /** The source, the archive, or the deployed path that is copied. */
  readonly path?: string;
  /** The file name of the module's artifact. */
  readonly artifact?: string;
  readonly entry?: string;
}

/** A declaration's name, and the `file:line` of the script that made it. Stowline's own have no line. */
export interface Named {
  readonly name: string;
  readonly project: string;
  readonly location?: string;
}

export interface Claim {
  readonly task: string;
  readonly project: string;
  readonly module?: ModuleId;
  readonly repository?: string;
  readonly declaration?: Named & { readonly kind: string };
  readonly source?: Origin;
}

export interface FilterOutcome extends Named {
  /** `exempt`: the file set has `filtered: false`. */
  readonly outcome: 'changed' | 'unchanged' | 'exempt';
  /** The file inside the archive that it ran on, such as `WEB-INF/lib/db.jar!/db.properties`. */
  readonly entry?: string;
}

export interface ModeOrigin {
  readonly value: string;
  readonly from: 'permission' | 'file set' | 'directory' | 'secret' | 'source' | 'default' | 'index' | 'disk';
  readonly declaration?: Named;
}

export interface HandlerInfo {
  /** A handler's name, `function`, or `ambiguous` when two match at one priority. */
  readonly action: string;
  readonly description: string;
  readonly location?: string;
}

/** What `deploy why` tells. It holds no file's content and no resource's spec. */
export interface Explanation extends Partial<Claim> {
  readonly path: string;
  /** For a file inside an archive: the deployed archive, which all but `filters` is about. */
  readonly archive?: string;
  readonly type: string;
  /** `index` when the scripts could not be run. */
  readonly basis: 'scripts' | 'index';
  /** The disk against the index, as in a listing. `not-deployed` and `pre-existing` are desired and not indexed. */
  readonly state: 'ok' | 'modified' | 'missing' | 'type-changed' | 'unknown' | 'not-deployed' | 'pre-existing';
  /** The scripts against the index. */
  readonly pending?: 'changed' | 'obsolete' | 'disabled';
  /** Where the scripts resolve to another revision than the one that was deployed. */
  readonly deployedRevision?: string;
  readonly linkTarget?: string;
  readonly secret?: boolean;
  readonly filters?: readonly FilterOutcome[];
  readonly mode?: ModeOrigin;
  /** As far as it is declared: `shop:www`, `shop` or `:www`. */
  readonly owner?: string;
  /** The atomic directory that it is, or goes live with. */
  readonly atomic?: string;
  readonly handler?: HandlerInfo;
  readonly replaces?: readonly Claim[];
  /** For a directory: how many files and links each task has beneath it. */
  readonly contents?: readonly { readonly task: string; readonly count: number }[];
}
