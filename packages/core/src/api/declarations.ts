/** Named declarations of one kind in one project. */
export interface Declarations {
  /** The names of all that are declared. */
  readonly names: readonly string[];
  /** Whether one of this name is declared. */
  has(name: string): boolean;
  /** Takes a declaration back. */
  remove(name: string): void;
}
