/**
 * What the command hands to the page. Its keys are chosen for `redactField`: under `path`, `name`, `kind` and the like,
 * a short password that happens to be a word leaves the value whole.
 */
export interface ReportData {
  readonly command: 'plan' | 'listing';
  readonly name: string;
  /** One sentence that sums it all up. */
  readonly headline: string;
  readonly facts: readonly { readonly label: string; readonly name: string }[];
  /** The page shows paths relative to this directory, whose path ends with a separator. */
  readonly base: { readonly path: string };
  readonly warnings: readonly string[];
  readonly steps: readonly {
    readonly phase: string;
    readonly description: string;
    readonly details?: readonly string[];
  }[];
  readonly categories: readonly Category[];
  /** The root first. */
  readonly components: readonly Component[];
  /** What needs attention first. */
  readonly rows: readonly Row[];
  /** Says what the diffs and the picture leave out. */
  readonly remarks: { readonly diffs: string; readonly graph: string };
}

export interface Category {
  readonly name: string;
  /** Its colour. */
  readonly kind: 'good' | 'changed' | 'danger' | 'caution' | 'neutral';
  /** Has a tile, and a column in the table of components. */
  readonly isCounted?: boolean;
  /** Why a reviewer should look at it, if they should. */
  readonly concern?: string;
}

export interface Component {
  /** The project's path. */
  readonly name: string;
  readonly module?: string;
  /** The installed revision, and the one after the run. */
  readonly from?: string;
  readonly to?: string;
  /** Positions in `components`. */
  readonly dependencies: readonly number[];
}

export interface Row {
  readonly path: string;
  /** Positions in `categories`, the most pressing first. */
  readonly categories: readonly number[];
  /** A position in `components`. An unknown file has none. */
  readonly component?: number;
  readonly task?: string;
  readonly type: string;
  readonly note?: string;
  /** The owner that it gets, and whether it becomes an atomic directory. */
  readonly access?: string;
  readonly diff?: string;
}
