/** Gets a path relative to the file set or to `dir`, with forward slashes. */
export type PathPredicate = (path: string) => boolean;

/** An Ant pattern, a predicate, or a list of them. */
export type Patterns = string | PathPredicate | readonly (string | PathPredicate)[];

/** A path is selected when an `include` matches it, or there is none, and no `exclude` does. */
export interface Selection {
  /** Ant patterns such as `conf/*.xml`, or functions of the relative path. Default: everything. */
  readonly include?: Patterns;
  /** Leaves out what these match, whatever `include` says. */
  readonly exclude?: Patterns;
}

/** Selects deployed files by their destination, whoever deploys them. */
export interface DestinationSelection extends Selection {
  /** Where the patterns start. Relative to `target.localDirectory`, which is also the default. */
  readonly dir?: string;
  /** It may match no file, as on hosts that do not get the file. Without this, matching nothing warns. */
  readonly optional?: boolean;
}
