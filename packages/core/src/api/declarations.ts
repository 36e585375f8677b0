/** Named declarations of one kind in one project. */
export interface Declarations {
  readonly names: readonly string[];
  has(name: string): boolean;
  remove(name: string): void;
}
